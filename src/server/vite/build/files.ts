import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Rollup } from 'vite';
import { type Asset, assetsIn, fillAssets } from '../../compile/css/assets.ts';
import { joinCss, joinedMap, type Part } from '../../compile/link/join.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { encodePath, relativePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { mapComment, mapDataUrl, toSourceMap } from '../../emit/source-map.ts';
import { typeOf } from '../../http/content-types.ts';
import type { SheetStore } from '../../store/store.ts';
import type { Minifier } from './minifier.ts';
import { type Target, type Url, Urls } from './urls.ts';

export interface EmittedCss {
  fileName: string;
  /** The fonts and images that it refers to. */
  assets: string[];
}

/** A sheet, or CSS that is ready to be written. */
export type Content = Sheet | string;

type Naming = { name: string; originalFileName?: string } | { fileName: string };

const INLINE_FLAG = /^\?(no-)?inline(?=$|#)/;

/** Writes the CSS of one output, as files or as strings, with the files that it refers to. */
export class OutputFiles {
  readonly urls: Urls;
  readonly #context: Rollup.PluginContext;
  readonly #store: SheetStore;
  readonly #options: Rollup.NormalizedOutputOptions;
  readonly #minifier: Minifier;
  readonly #assets = new Map<string, string>();
  readonly #contents = new Map<string, Buffer>();
  readonly #complete = new Map<Sheet, EmittedCss>();
  readonly #emitted = new Map<string, Content[]>();

  constructor(
    context: Rollup.PluginContext,
    store: SheetStore,
    minifier: Minifier,
    options: Rollup.NormalizedOutputOptions,
  ) {
    this.#context = context;
    this.#store = store;
    this.#minifier = minifier;
    this.#options = options;
    this.urls = new Urls(context.environment.config, options.format);
  }

  /** Minified, with placeholders for its URLs. */
  cssOf(contents: Content[]): string {
    return joinCss(this.#minifier.together(contents.map((each) => this.#minified(each))));
  }

  /** Its URLs are settled in `finish`: they depend on its name, and its name on its content. */
  emit(contents: Content[], naming: Naming): EmittedCss {
    const source = this.#fill(this.cssOf(contents), false, ({ fileName }) => fileName);
    return this.replace(this.#emit(naming, source), contents);
  }

  /** Has `finish` write these into a file of the output. */
  replace(fileName: string, contents: Content[]): EmittedCss {
    const assets = new Set<string>();
    for (const each of contents)
      this.#fill(this.#minified(each).css, false, (target) => {
        if (target.type === 'asset') assets.add(target.fileName);
        return '';
      });
    this.#emitted.set(fileName, contents);
    return { fileName, assets: [...assets] };
  }

  isHashed(file: Rollup.OutputAsset): boolean {
    const { assetFileNames: pattern } = this.#options;
    return (
      typeof pattern === 'string'
        ? pattern
        : pattern({ ...file, originalFileName: undefined } as Rollup.PreRenderedAsset)
    ).includes('[hash');
  }

  /** A file with the sheet and those that it composes from. */
  emitComplete(sheet: Sheet, name = `${stemOf(sheet)}.css`): EmittedCss {
    const originalFileName = relativePath(this.#store.settings.root, sheet.source.file);
    if (!this.#complete.has(sheet))
      this.#complete.set(sheet, this.emit(withImports([sheet]), { name, originalFileName }));
    return this.#complete.get(sheet)!;
  }

  /** A script in the folder of `sibling`, so that the same relative URLs hold in it. */
  emitBeside(sibling: { fileName: string }, stem: string, source: string): string {
    const { dir, ext } = path.posix.parse(sibling.fileName);
    return this.#emit({ fileName: path.posix.join(dir, stem + ext) }, source);
  }

  /** An expression for text that may hold asset URLs, in the script `host`. */
  textCode(text: string, host: string, onAsset?: (fileName: string) => void): string {
    const expressions: string[] = [];
    // Nothing that a CommonJS file can say finds a file beside it in both Node and a bundler.
    const mustInline =
      this.#options.format === 'cjs' && !!this.#context.environment.config.build.lib;
    const filled = this.#fill(text, mustInline, (target) => {
      if (target.type === 'asset') onAsset?.(target.fileName);
      const url: Url = this.urls.inScript(target, host);
      return typeof url === 'string'
        ? url
        : `__styleroots_url_${expressions.push(url.runtime) - 1}__`;
    });
    // A URL that is made at run time may hold parentheses or, as a data URL, apostrophes.
    const quoted = filled.replace(/url\(('?)(__styleroots_url_\d+__[^'")]*)\1\)/g, 'url("$2")');
    const code = literal(quoted).replace(
      /__styleroots_url_(\d+)__/g,
      (_, index: string) => `" + ${expressions[Number(index)]} + "`,
    );
    return expressions.length > 0 ? `(${code})` : code;
  }

  finish(bundle: Rollup.OutputBundle): void {
    const { sourcemap } = this.#context.environment.config.build;
    for (const [fileName, contents] of this.#emitted) {
      const file = bundle[fileName];
      if (file?.type !== 'asset') continue;
      const fill = (css: string): string =>
        this.#fill(css, false, (target) => this.urls.inFile(target, fileName));
      if (!sourcemap) {
        file.source = fill(this.cssOf(contents));
        continue;
      }
      // URLs go in before minifying, or they would shift the columns of the one long line.
      const ownFile = path.resolve(this.#options.dir ?? '', fileName);
      const withUrls = (each: Content): Content =>
        typeof each !== 'string' && assetsIn(each.css, this.#store.settings.root).length > 0
          ? { ...each, css: fill(each.css) }
          : each;
      const parts = this.#minifier.together(
        contents.map((each) => this.#minified(withUrls(each), ownFile)),
      );
      const folder = path.dirname(ownFile);
      const map = toSourceMap(joinedMap(parts), folder, this.#store.inputs());
      const url =
        sourcemap === 'inline' ? mapDataUrl(map) : encodePath(`${path.basename(fileName)}.map`);
      file.source = joinCss(parts) + (sourcemap === 'hidden' ? '' : mapComment(url));
      if (sourcemap !== 'inline') this.#emit({ fileName: `${fileName}.map` }, JSON.stringify(map));
    }
  }

  /** In a source map, CSS that is no sheet's is put down to `file`. */
  #minified(content: Content, file = ''): Part {
    return typeof content === 'string'
      ? { source: { file }, css: content, maps: [] }
      : { source: content.source, ...this.#minifier.of(content) };
  }

  #emit(naming: Naming, source: string | Uint8Array): string {
    return this.#context.getFileName(this.#context.emitFile({ type: 'asset', ...naming, source }));
  }

  #fill(text: string, mustInline: boolean, urlOf: (target: Target) => string): string {
    const { root, publicDir = root } = this.#store.settings;
    return fillAssets(text, root, (asset, written) => {
      const { file, hash } = asset;
      const suffix = written.replace(INLINE_FLAG, '');
      if (!hash) return urlOf({ fileName: relativePath(publicDir, file), type: 'public' }) + suffix;
      if (mustInline || this.#isInlined(asset, written)) {
        const data = this.#contentOf(file).toString('base64');
        return `data:${typeOf(file)};base64,${data}${suffix.replace(/^[^#]*/, '')}`;
      }
      if (!this.#assets.has(file)) {
        const naming = { name: path.basename(file), originalFileName: relativePath(root, file) };
        this.#assets.set(file, this.#emit(naming, this.#contentOf(file)));
      }
      return urlOf({ fileName: this.#assets.get(file)!, type: 'asset' }) + suffix;
    });
  }

  #contentOf(file: string): Buffer {
    if (!this.#contents.has(file)) this.#contents.set(file, readFileSync(file));
    return this.#contents.get(file)!;
  }

  /** As Vite decides, except that a library's files stay files. */
  #isInlined({ file }: Asset, suffix: string): boolean {
    const { lib, assetsInlineLimit: limit } = this.#context.environment.config.build;
    const flag = INLINE_FLAG.exec(suffix);
    if (flag) return !flag[1];
    if (lib || suffix.includes('#')) return false;
    const content = this.#contentOf(file);
    if (typeof limit !== 'function') return content.length < Number(limit);
    return limit(file, content) ?? content.length < 4096;
  }
}

/** Without `.module`, or a consumer's bundler would scope its names a second time. */
export function stemOf({ source }: Sheet): string {
  return path.parse(source.file).name.replace(/\.module$/i, '');
}

/** What a chunk's CSS is called. A chunk that is a stylesheet has its wrapper's name. */
export function cssNameOf(chunkName: string): string {
  return `${chunkName.replace(/(?:\.module)?\.\w+\.(?:styles|classes)(?:\.js)?$|\.module$|\.(?:s?css|html)$/i, '')}.css`;
}
