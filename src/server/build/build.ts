// Builds stylesheets for production without a bundler. `build` takes files or globs, compiles and
// minifies them, and writes hashed CSS files, their assets and `manifest.json`. `PrebuiltCatalog`
// serves that folder.
import fs from 'node:fs';
import path from 'node:path';
import { fillAssets } from '../compile/css/assets.ts';
import { shortHash } from '../compile/support/hash.ts';
import { joinCss } from '../compile/link/join.ts';
import { minify } from '../compile/css/lightning.ts';
import { type Sheet, withImports } from '../compile/link/link.ts';
import { encodePath, isDependency, isInside } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import { StyleError } from '../compile/errors/style-error.ts';
import { rejectUnknownOptions } from '../compile/errors/suggest.ts';
import { freshSheets } from '../store/fresh-sheets.ts';
import { routeOf, routeOfFile, withHash } from '../http/routes.ts';
import { renderThemeTags } from '../http/theme-tags.ts';
import type { SheetStore } from '../store/store.ts';
import { findEntries } from './entries.ts';
import { type Manifest, MANIFEST_VERSION, THEME_TAGS_NAME } from './manifest.ts';
import { writeOutput } from './output.ts';

export interface BuildOptions {
  /** Files, package paths or globs, relative to `root`. Globs skip `_partials`. */
  entries: string[];
  /** Relative to the working directory. Default: `'dist'`. */
  outDir?: string;
  /** Called as each entry is compiled. */
  onProgress?(done: number, total: number): void;
}

export interface BuildResult {
  /** Each file written, relative to `outDir`, with its size in bytes. */
  files: { path: string; size: number }[];
}

/** The themes to declare in `themes.html`, which a back end without Node puts into its pages. */
export interface PageThemes {
  /** Each theme's stylesheet, by the theme's name. They need not be among the entries. */
  files: Record<string, string>;
  /** The URL of the output folder, with a slash at its end. */
  base: string;
}

/** Builds the entries into `outDir`. Nothing is written until every sheet has compiled. */
export async function build(
  options: BuildOptions,
  store: SheetStore,
  themes?: PageThemes,
): Promise<BuildResult> {
  rejectUnknownOptions('build()', options, ['entries', 'outDir', 'onProgress']);
  const patterns: unknown = options.entries;
  if (
    !Array.isArray(patterns) ||
    !patterns.length ||
    patterns.some((each) => typeof each !== 'string')
  ) {
    throw new TypeError('styleroots: build() needs "entries", a list of files or globs.');
  }
  const { root, targets } = store.settings;
  const outDir = path.resolve(options.outDir ?? 'dist');
  const entries = await findEntries(options.entries, store, outDir);
  // A build with no entries would delete the previous output, and report success.
  if (entries.size === 0)
    throw new StyleError('not-found', 'Every entry is negated, so there is nothing to build.', {
      file: root,
    });
  for (const file of Object.values(themes?.files ?? {})) entries.set(file, await store.find(file));
  const getSheet = freshSheets(store);
  let done = 0;
  const compiled = await Promise.all(
    [...entries.values()].map((source) =>
      getSheet(source).finally(() => options.onProgress?.(++done, entries.size)),
    ),
  );
  store.reporter.flush();

  const files = new Map<string, string | Buffer>();
  const assets = new Map<string, string>();
  const minified = new Map(
    withImports(compiled).map((sheet) => [
      sheet,
      { css: minify(sheet, sheet.source, targets).css },
    ]),
  );
  // Adds the assets that `text` names to the output, and writes their URLs. These are relative to
  // `from`, so the folder works under any base and on any static server.
  const fill = (text: string, from: string): string =>
    fillAssets(text, root, ({ file }, suffix) => {
      if (!assets.has(file)) {
        const bytes = fs.readFileSync(file);
        assets.set(file, withHash(`assets/${path.basename(file)}`, shortHash(bytes)));
        files.set(assets.get(file)!, bytes);
      }
      return encodePath(path.posix.relative(path.posix.dirname(from), assets.get(file)!)) + suffix;
    });
  const emit = (name: string, sheets: Sheet[]): string => {
    const css = fill(joinCss(sheets.map((sheet) => minified.get(sheet)!)), name);
    const file = withHash(name, shortHash(css), '.css');
    files.set(file, css);
    return file;
  };

  const manifest: Manifest = { version: MANIFEST_VERSION, sheets: {}, assets: [] };
  for (const sheet of minified.keys()) {
    const { source } = sheet;
    const name = outputName(source, root);
    const asked = [...entries]
      .filter(([given, { key }]) => key === source.key && !path.isAbsolute(given))
      .map(([given]) => given);
    const key = routeOf(root, source);
    manifest.sheets[key] = {
      id: source.id,
      file: emit(name, withImports([sheet])),
      alone: emit(name, [sheet]),
      imports: sheet.imports.map((each) => routeOf(root, each.source)),
      classes: source.isScoped
        ? Object.fromEntries(
            Object.entries(sheet.classes).map(([each, value]) => [each, fill(value, name)]),
          )
        : undefined,
      names: [...new Set([...asked, ...(source.key === source.file ? [name] : [])])].filter(
        (each) => each !== key,
      ),
    };
  }
  manifest.assets = [...new Set(assets.values())];
  if (themes) {
    const keys = Object.entries(themes.files).map(
      ([name, file]) => [name, routeOf(root, entries.get(file)!)] as const,
    );
    const urls = keys.map(([name, key]) => [
      name,
      themes.base + encodePath(manifest.sheets[key]!.file),
    ]);
    manifest.themes = Object.fromEntries(keys);
    files.set(THEME_TAGS_NAME, `${renderThemeTags(Object.fromEntries(urls))}\n`);
  }
  await writeOutput(outDir, files, manifest);
  return {
    files: [...files].map(([file, content]) => ({ path: file, size: Buffer.byteLength(content) })),
  };
}

/**
 * Returns a sheet's path in the output, before hashing. A package's sheet is named by its package
 * path, because deployment tools skip folders called node_modules.
 */
function outputName({ file, id }: SheetSource, root: string): string {
  if (isInside(root, file) && !isDependency(file.slice(root.length)))
    return routeOfFile(root, file);
  return id.replace(/^((?:@[^/]+\/)?[^/@]+)@[^/]+/, '$1').replace(/\?module$|^(\.\.\/)+/g, '');
}
