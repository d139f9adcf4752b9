import react from '@vitejs/plugin-react';
import rsc from '@vitejs/plugin-rsc';
import styleroots from 'styleroots/vite';

const entries = { rsc: './src/rsc.jsx', ssr: './src/ssr.jsx', client: './src/browser.jsx' };

export default { plugins: [rsc({ entries }), react(), styleroots()] };
