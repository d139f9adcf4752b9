import vue from '@vitejs/plugin-vue';
import { library } from 'styleroots/library';
import styleroots from 'styleroots/vite';

export default {
  plugins: [
    vue(),
    styleroots(),
    library({ exports: true, declarations: 'node_modules/.tmp/types' }),
  ],
  build: {
    lib: { entry: ['src/**/index.ts'], formats: ['es', 'cjs'] },
    rollupOptions: { external: ['vue'] },
  },
};
