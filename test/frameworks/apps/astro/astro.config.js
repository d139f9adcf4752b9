import styleroots from 'styleroots/vite';

export default { devToolbar: { enabled: false }, vite: { plugins: [styleroots()] } };
