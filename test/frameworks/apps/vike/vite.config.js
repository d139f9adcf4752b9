import react from '@vitejs/plugin-react';
import styleroots from 'styleroots/vite';
import vike from 'vike/plugin';

export default { plugins: [vike(), react(), styleroots()] };
