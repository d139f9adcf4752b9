import adapter from '@sveltejs/adapter-node';
import { sveltekit } from '@sveltejs/kit/vite';
import { vitePreprocess } from '@sveltejs/vite-plugin-svelte';
import styleroots from 'styleroots/vite';

export default {
  plugins: [
    sveltekit({ adapter: adapter(), preprocess: vitePreprocess() }),
    styleroots({ themes: { light: 'styles/light.scss', dark: 'styles/dark.scss' } }),
  ],
  server: { fs: { allow: ['styles'] } },
};
