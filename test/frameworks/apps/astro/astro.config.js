import styleroots from 'styleroots/vite';

export default {
  devToolbar: { enabled: false },
  vite: {
    plugins: [styleroots({ themes: { light: 'styles/light.scss', dark: 'styles/dark.scss' } })],
  },
};
