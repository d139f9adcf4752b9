import { vanillaExtractPlugin } from '@vanilla-extract/vite-plugin';
import legacy from '@vitejs/plugin-legacy';
import styleroots from 'styleroots/vite';
import uno from 'unocss/vite';

const forOldBrowsers =
  process.env.LEGACY && legacy({ renderModernChunks: process.env.LEGACY === 'both' });

export default {
  plugins: [
    styleroots({ delivery: process.env.DELIVERY }),
    uno(),
    vanillaExtractPlugin(),
    forOldBrowsers,
  ],
  build: {
    cssCodeSplit: !process.env.ONE_FILE,
    lib: process.env.LIBRARY && { entry: 'main.js', formats: ['es'], fileName: 'library' },
  },
};
