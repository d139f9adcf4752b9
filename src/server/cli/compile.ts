import path from 'node:path';
import { fillAssets } from '../compile/css/assets.ts';
import { joinCss } from '../compile/link/join.ts';
import { withImports } from '../compile/link/link.ts';
import { encodePath, relativePath } from '../compile/support/paths.ts';
import { withStore } from './with-store.ts';

/**
 * Runs `styleroots compile`: prints a sheet's CSS after that of the sheets that it composes from.
 * URLs are relative to `file`, so they work when the output is saved beside it.
 */
export function compile(file: string): Promise<void> {
  return withStore({ cacheDir: false }, async (store) => {
    const sheet = await store.get(await store.find(file));
    const folder = path.dirname(sheet.source.file);
    const css = fillAssets(
      joinCss(withImports([sheet])),
      store.settings.root,
      (asset, suffix) => encodePath(relativePath(folder, asset.file)) + suffix,
    );
    process.stdout.write(css.trim() && `${css.trimEnd()}\n`);
  });
}
