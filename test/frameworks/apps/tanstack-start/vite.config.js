import { tanstackStart } from '@tanstack/react-start/plugin/vite';
import react from '@vitejs/plugin-react';
import styleroots from 'styleroots/vite';

export default { plugins: [tanstackStart(), react(), styleroots()] };
