import { basename } from 'node:path';
import { build } from 'esbuild';

export const BROWSER_BUILD = { bundle: true, format: 'esm', minify: true, target: 'es2022' };

/** Makes the themes import the runtime that is served beside them, so that a page has one. */
const sharedRuntime = {
  name: 'shared-runtime',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\.\/index\.ts$/ }, ({ resolveDir }) =>
      basename(resolveDir) === 'themes' ? { path: './client.js', external: true } : undefined,
    );
  },
};

/** Writes dist/browser/: one request for each module that a page with no bundler loads. */
export async function bundleBrowserModules() {
  await build({
    ...BROWSER_BUILD,
    entryPoints: {
      client: 'src/client/index.ts',
      'client.live': 'src/client/live/socket.ts',
      themes: 'src/client/themes/index.ts',
    },
    outdir: 'dist/browser',
    plugins: [sharedRuntime],
  });
}
