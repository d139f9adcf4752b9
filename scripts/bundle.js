import { build } from 'esbuild';

export const BROWSER_BUILD = { bundle: true, format: 'esm', minify: true, target: 'es2022' };

const BUNDLED_APART = /[\\/]client[\\/](?:themes[\\/][^\\/]+|group\.ts)$/;

/** Makes themes and groups import the runtime that is served beside them, so that a page has one. */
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
}
