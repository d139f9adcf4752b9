// Rewrites Vite's manifests to have the keys that they have with Vite alone. Vite names modules
// there by their ids, and the ids of our modules differ from the stylesheets' own.
import type { Environment, Manifest, ManifestChunk, Rollup } from 'vite';
import { relativePath } from '../../compile/support/paths.ts';
import { splitId } from '../requests.ts';
import type { SheetModules } from './modules.ts';

/** The fields that Vite gives an entry which is a stylesheet. */
export interface CssEntry {
  name: string;
  names: string[];
  assets: string[];
}

const asLegacy = (key: string): string => key.replace(/\.\w+$/, '-legacy$&');

/** Maps the manifest key of each of our modules to the key that it has with Vite alone. */
function viteKeys(modules: SheetModules, root: string): Map<string, string> {
  const keyOf = (id: string): string => {
    const [file, query] = splitId(id);
    return [relativePath(root, file), ...(query.length > 0 ? [query.join('&')] : [])]
      .join('?')
      .replaceAll('\0', '');
  };
  const keys = new Map<string, string>();
  for (const [moduleId, { id, form }] of modules.roles) {
    const hasQuery = id.includes('?');
    const query = { url: '?url', inline: '?inline', text: '?inline', sheet: '?sheet' }[
      form as string
    ];
    const [ours, original] = [keyOf(moduleId), keyOf(id) + (hasQuery ? '' : (query ?? ''))];
    keys.set(ours, original).set(asLegacy(ours), asLegacy(original));
  }
  return keys;
}

function withViteKeys(
  manifest: Manifest,
  keys: Map<string, string>,
  cssEntries: Map<string, CssEntry>,
): Manifest {
  const keyOf = (key: string): string => keys.get(key) ?? key;
  const items = Object.entries(manifest).map(([key, item]): [string, ManifestChunk] => {
    const { assets = [], ...entry } = cssEntries.get(item.file) ?? {};
    const mended = {
      ...item,
      ...(cssEntries.has(item.file) && { ...entry, isEntry: true }),
      ...(assets.length > 0 && { assets }),
      src: item.src && keyOf(item.src),
      imports: item.imports?.map(keyOf),
      dynamicImports: item.dynamicImports?.map(keyOf),
    };
    return [keyOf(key), mended];
  });
  return Object.fromEntries(items);
}

export function mendManifests(
  bundle: Rollup.OutputBundle,
  environment: Environment & { manifest?: Manifest },
  modules: SheetModules,
  cssEntries: Map<string, CssEntry>,
): void {
  const { root, build } = environment.config;
  const keys = viteKeys(modules, root);
  const edit = <Value>(
    option: boolean | string,
    usualName: string,
    change: (value: Value) => Value,
  ): void => {
    const file = option && bundle[option === true ? `.vite/${usualName}` : option];
    if (!file || file.type !== 'asset') return;
    const value = JSON.parse(Buffer.from(file.source).toString()) as Value;
    file.source = JSON.stringify(change(value), undefined, 2);
  };
  const mend = (given: Manifest): Manifest => {
    const manifest = withViteKeys(given, keys, cssEntries);
    // Add the key that Vite alone gives the file of a `?url` import, its source's absolute path.
    for (const { id } of [...modules.roles.values()].filter(({ form }) => form === 'url')) {
      const { file } = manifest[relativePath(root, id)] ?? {};
      if (file) manifest[id] = { file, src: id };
    }
    return manifest;
  };
  edit(build.manifest, 'manifest.json', mend);
  environment.manifest &&= mend(environment.manifest);
  edit<Record<string, string[]>>(build.ssrManifest, 'ssr-manifest.json', (manifest) => {
    for (const [key, files] of Object.entries(manifest)) {
      const viteKey = keys.get(key) ?? key;
      manifest[viteKey] =
        viteKey === key ? files : [...new Set([...(manifest[viteKey] ?? []), ...files])];
    }
    return manifest;
  });
}
