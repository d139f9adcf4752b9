import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';

export const BROWSER_BUILD = { bundle: true, format: 'esm', minify: true, target: 'es2022' };

const BUNDLED_APART = /[\\/]client[\\/](?:(?:themes|widget)[\\/][^\\/]+|group\.ts)$/;

/** Makes themes, widgets and groups import the runtime that is served beside them, so that a page has one. */
const sharedRuntime = {
  name: 'shared-runtime',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\.?\/index\.ts$/ }, ({ importer }) =>
      BUNDLED_APART.test(importer) ? { path: './client.js', external: true } : undefined,
    );
  },
};

/** Writes dist/browser/: the runtime, bundled for each way in which it reaches a page. */
export async function bundleBrowserModules() {
  const { metafile } = await build({
    ...BROWSER_BUILD,
    metafile: true,
    entryPoints: {
      client: 'src/client/index.ts',
      'client.live': 'src/client/live/socket.ts',
      'client.vite': 'src/client/live/vite-entry.ts',
      group: 'src/client/group.ts',
      themes: 'src/client/themes/index.ts',
      widget: 'src/client/widget/index.ts',
    },
    outdir: 'dist/browser',
    plugins: [sharedRuntime],
  });
  // For chunks that carry the runtime inside them: it assigns its exports to their variable.
  const names = metafile.outputs['dist/browser/client.js'].exports.join(', ');
  await build({
    ...BROWSER_BUILD,
    format: 'iife',
    stdin: {
      contents: `import { ${names} } from './index.ts'; __styleroots = { ${names} };`,
      resolveDir: 'src/client',
    },
    outfile: 'dist/browser/client.inline.js',
  });
  // For a page's entry script, which declares the variable that this reads.
  await build({
    ...BROWSER_BUILD,
    format: 'iife',
    stdin: {
      contents: `import { keepLinkOrder } from './link-order.ts'; keepLinkOrder(__pageFiles);`,
      resolveDir: 'src/client',
    },
    outfile: 'dist/browser/link-order.js',
  });
}

/** Replaces tsc's files in dist/server/ with a few, since each one costs every start of Vite some time. */
export async function bundleServer() {
  for (const file of globSync('dist/server/**/*.js')) rmSync(file);
  await build({
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    entryPoints: {
      index: 'src/server/index.ts',
      'cli/main': 'src/server/cli/main.ts',
      'library/index': 'src/server/library/index.ts',
      'vite/index': 'src/server/vite/index.ts',
      'sass-thread': 'src/server/compile/sass/engines/thread.ts',
    },
    chunkNames: 'chunks/[name]-[hash]',
    outdir: 'dist/server',
  });
}
