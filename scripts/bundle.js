import { build } from 'esbuild';

/** Writes dist/browser/: one request for each module that a page with no bundler loads. */
export async function bundleBrowserModules() {
  await build({
    entryPoints: { client: 'src/client/index.ts', 'client.live': 'src/client/live/socket.ts' },
    outdir: 'dist/browser',
    bundle: true,
    format: 'esm',
    minify: true,
    target: 'es2022',
  });
}
