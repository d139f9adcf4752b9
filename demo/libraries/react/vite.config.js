import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { library } from 'styleroots/library';
import styleroots from 'styleroots/vite';

// The font may be passed on only together with its licence.
const fontLicence = {
  name: 'font-licence',
  generateBundle() {
    const file = createRequire(import.meta.url).resolve(
      '@fortawesome/fontawesome-free/LICENSE.txt',
    );
    this.emitFile({ type: 'asset', fileName: 'FONT-LICENSE.txt', source: readFileSync(file) });
  },
};

export default {
  plugins: [
    styleroots(),
    library({ exports: true, declarations: 'node_modules/.tmp/types', sass: 'src/**/_*.scss' }),
    fontLicence,
  ],
  resolve: { alias: { '@': join(import.meta.dirname, 'src') } },
  build: {
    lib: { entry: ['src/**/index.{ts,tsx}'], formats: ['es', 'cjs'] },
    rollupOptions: { external: [/^react($|\/)/] },
  },
};
