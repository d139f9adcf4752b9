import type { Manifest, Rollup } from 'vite';

const ADDED_ENDING = /(?<=\.\w+)\.(?:styles|classes)\.js$|(?<=\.(?:\w*ss|styl|stylus))\.css$/;

/** Lists stylesheets in Vite's manifest under their own paths, and marks those that are entries. */
export function mendManifest(file: Rollup.OutputAsset, cssEntries: Map<string, string>): void {
  const manifest = JSON.parse(Buffer.from(file.source).toString()) as Manifest;
  const sourceOf = (key: string): string => key.replace(ADDED_ENDING, '');
  const entries = Object.entries(manifest).map(([key, item]) => {
    const name = cssEntries.get(item.file);
    const mended = {
      ...item,
      ...(name !== undefined && { name, isEntry: true }),
      src: item.src && sourceOf(item.src),
      imports: item.imports?.map(sourceOf),
      dynamicImports: item.dynamicImports?.map(sourceOf),
    };
    return [sourceOf(key), mended];
  });
  file.source = JSON.stringify(Object.fromEntries(entries), undefined, 2);
}
