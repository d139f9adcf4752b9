// Keeps the import map of `build.chunkImportMap` right for our CSS files. With that option, scripts
// refer to files by stable names, which the map resolves, so editing one file renames no other.
import path from 'node:path';
import type { Environment, Rollup } from 'vite';
import { shortHash } from '../../compile/support/hash.ts';
import { cssNameOf } from './files.ts';

type Config = Environment['config'];

interface ImportMap {
  imports: Record<string, string>;
}

/** Returns the stable URL, which no edit changes, of a CSS file with the sheets of these ids. */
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

/** Adds CSS files to the import map. `fileNames` maps each `mappedUrl` to the real file's name. */
export function addToImportMap(
  bundle: Rollup.OutputBundle,
  config: Config,
  fileNames: Map<string, string>,
): void {
  editImportMap(bundle, config, ({ imports }) => {
    for (const [url, fileName] of fileNames) imports[url] = config.base + fileName;
  });
}

/**
 * Removes the import map's entries for Vite's own CSS files, which we have replaced or mapped
 * again.
 */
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
