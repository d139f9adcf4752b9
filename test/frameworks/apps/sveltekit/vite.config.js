import adapter from '@sveltejs/adapter-node';
import { sveltekit } from '@sveltejs/kit/vite';
import styleroots from 'styleroots/vite';

export default {
  plugins: [
    sveltekit({ adapter: adapter() }),
    styleroots({ themes: { light: 'styles/light.scss', dark: 'styles/dark.scss' } }),
  ],
};
