import styleroots from 'styleroots/vite';

export default {
  compatibilityDate: '2026-01-01',
  devtools: { enabled: false },
  css: ['~~/styles/global.scss'],
  build: { transpile: ['unctx'] },
  vite: {
    plugins: [styleroots()],
    css: {
      preprocessorOptions: { scss: { additionalData: '@use "~~/styles/tokens" as shared;' } },
    },
  },
};
