import react from '@vitejs/plugin-react';
import styleroots from 'styleroots/vite';
import { defineConfig } from 'vite';

export default defineConfig(({ mode }) => ({
  plugins: [react(), styleroots()],
  // One script with all in it, for a page that has no bundler to tell React its mode.
  define: { 'process.env.NODE_ENV': JSON.stringify(mode) },
  build: {
    lib: { entry: 'src/main.jsx', name: 'tipWidget', formats: ['iife'], fileName: 'tip-widget' },
  },
}));
