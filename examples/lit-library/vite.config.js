import { library } from 'styleroots/library';
import styleroots from 'styleroots/vite';

export default {
  plugins: [styleroots(), library({ exports: true })],
  build: {
    lib: { entry: ['src/*.js'], formats: ['es'] },
    rollupOptions: {
      external: [/^lit($|\/)/],
      // With no hash in their names, `sideEffects` stays the same from build to build.
      output: { chunkFileNames: 'chunks/[name].js' },
    },
  },
};
