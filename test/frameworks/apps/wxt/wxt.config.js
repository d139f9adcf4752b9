import styleroots from 'styleroots/vite';

export default { vite: () => ({ plugins: [styleroots()] }), webExt: { disabled: true } };
