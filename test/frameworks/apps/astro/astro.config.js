import styleroots from 'styleroots/vite';

export default {
  devToolbar: { enabled: false },
  vite: {
    // Astro finds these only when a browser asks for them, and Vite may then reload the page.
    optimizeDeps: {
      include: ['events', 'router', 'swap-functions', 'types'].map(
        (name) => `astro/virtual-modules/transitions-${name}.js`,
      ),
    },
    plugins: [styleroots({ themes: { light: 'styles/light.scss', dark: 'styles/dark.scss' } })],
  },
};
