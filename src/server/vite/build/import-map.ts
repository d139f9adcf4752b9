// With `build.chunkImportMap`, scripts name other files by names with no hash, and an import map
// says which file each name means. So an edit of one file renames no other.
import path from 'node:path';
import type { Environment, Rollup } from 'vite';
import { shortHash } from '../../compile/support/hash.ts';
import { cssNameOf } from './files.ts';

type Config = Environment['config'];

interface ImportMap {
  imports: Record<string, string>;
}

/** The name with no hash for a CSS file that holds the sheets with these ids. */
export function mappedUrl(chunkName: string, ids: string[], { base, build }: Config): string {
  return (
    base +
    path.posix.join(
      build.assetsDir,
      cssNameOf(chunkName).replace(/\.css$/, `-${shortHash(ids.join())}.css`),
    )
  );
}

function editImportMap(
  bundle: Rollup.OutputBundle,
  { build }: Config,
  edit: (map: ImportMap) => void,
): void {
  const option = build.rolldownOptions.experimental?.chunkImportMap;
  const file = bundle[(typeof option === 'object' && option.fileName) || 'importmap.json'];
  if (file?.type !== 'asset') return;
  const map = JSON.parse(Buffer.from(file.source).toString()) as ImportMap;
  edit(map);
  file.source = JSON.stringify(map);
}

/** `fileNames` has each CSS file's name by its `mappedUrl`. */
export function addToImportMap(
  bundle: Rollup.OutputBundle,
  config: Config,
  fileNames: Map<string, string>,
): void {
  editImportMap(bundle, config, ({ imports }) => {
    for (const [url, fileName] of fileNames) imports[url] = config.base + fileName;
  });
}

/** Takes out the names that Vite has given its own CSS files, which have been replaced or named anew. */
export function removeViteCss(
  bundle: Rollup.OutputBundle,
  config: Config,
  ours: Map<string, string>,
): void {
  const named = new Set(ours.values());
  editImportMap(bundle, config, ({ imports }) => {
    for (const [url, target] of Object.entries(imports)) {
      const fileName = target.slice(config.base.length);
      const isOutdated = named.has(fileName) || !(fileName in bundle);
      if (fileName.endsWith('.css') && !ours.has(url) && isOutdated) delete imports[url];
    }
  });
}
