import path from 'node:path';
import type { Rollup } from 'vite';
import { STYLE_EXTENSIONS } from '../../compile/read/languages.ts';
import { assetsIn } from '../../compile/css/assets.ts';
import { joinCss, joinedMap, type Part } from '../../compile/link/join.ts';
import { filesOf, type Sheet, withImports } from '../../compile/link/link.ts';
import { shortHash } from '../../compile/support/hash.ts';
import { encodePath, relativePath } from '../../compile/support/paths.ts';
import { literal } from '../../emit/sheet-module.ts';
import { mapComment, mapDataUrl, toSourceMap } from '../../emit/source-map.ts';
import type { SheetStore } from '../../store/store.ts';
import { OutputAssets } from './assets.ts';
import { isModular } from './delivery.ts';
import type { Minifier } from './minifier.ts';
import { Urls } from './urls.ts';

export interface EmittedCss {
  fileName: string;
  /** The fonts and images that it refers to. */
  assets: string[];
}

/** A sheet, or CSS that is ready to be written. */
export type Content = Sheet | string;

type Naming = { name: string; originalFileName?: string } | { fileName: string };

/** Writes the CSS of one output, as files or as strings, with the files that it refers to. */
export class OutputFiles {
  readonly urls: Urls;
  readonly #context: Rollup.PluginContext;
  readonly #store: SheetStore;
  readonly #options: Rollup.NormalizedOutputOptions;
  readonly #minifier: Minifier;
  readonly #assets: OutputAssets;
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
    this.#assets = new OutputAssets(context, store.settings);
    this.urls = new Urls(context.environment.config, options.format);
  }

  /** Returns the contents as one minified text, which still has placeholders for its asset URLs. */
  cssOf(contents: Content[]): string {
    return joinCss(this.#minifier.together(contents.map((each) => this.#minified(each))));
  }

  /**
   * Returns a hash that changes with the final text of a file with these contents. That text cannot
   * be hashed for the file's name, since its relative URLs depend on the name. The sheets' ids are
   * included so that the bundler does not merge two files with equal CSS, which may have different
   * places in the cascade.
   */
  digestOf(contents: Content[]): string {
    const { sourcemap } = this.#context.environment.config.build;
    const inputs = this.#store.inputs();
    const parts = contents.map((content) => {
      if (typeof content === 'string') return content;
      const { css } = this.#minified(content);
      const sources = sourcemap
        ? filesOf(content).map((file) => inputs.look(file).fingerprint)
        : [];
      return [
        content.source.id,
        this.#assets.fill(css, (target) => this.urls.inFile(target, 'style.css')),
        ...sources,
      ];
    });
    return shortHash(JSON.stringify([sourcemap, parts]));
  }

  /** Returns true if a file with these contents needs neither asset URLs nor a source map. */
  isPlain(contents: Content[]): boolean {
    const { root } = this.#store.settings;
    const hasNoUrl = (each: Content): boolean =>
      typeof each === 'string' || assetsIn(each.css, root).length === 0;
    return !this.#context.environment.config.build.sourcemap && contents.every(hasNoUrl);
  }

  /**
   * Emits a CSS file, whose real text `finish` writes. `purpose` keeps the bundler from merging it
   * with another file of the same contents.
   */
  emit(contents: Content[], naming: Naming, purpose = ''): EmittedCss {
    const source = `${this.cssOf(contents)}/*${this.digestOf(contents)}${purpose}*/`;
    return this.replace(this.#emit(naming, source), contents);
  }

  /**
   * Emits a CSS file with its final text, for hooks that run after `finish`. It gets no source map.
   */
  emitNow(contents: Content[], name: string, originalFileName: string): EmittedCss {
    const host = this.patternFor(name, [originalFileName]);
    const source = this.#assets.fill(this.cssOf(contents), (target) =>
      this.urls.inFile(target, host),
    );
    return { fileName: this.#emit({ name, originalFileName }, source), assets: [] };
  }

  /** Has `finish` write these contents into a file that is already in the output. */
  replace(fileName: string, contents: Content[]): EmittedCss {
    const assets = new Set<string>();
    for (const each of contents)
      this.#assets.fill(this.#minified(each).css, (target) => {
        if (target.type === 'asset') assets.add(target.fileName);
        return '';
      });
    this.#emitted.set(fileName, contents);
    return { fileName, assets: [...assets] };
  }

  /** Applies `assetFileNames` to a CSS file's name, and leaves `[hash]` unfilled. */
  patternFor(name: string, originalFileNames: string[] = []): string {
    const { assetFileNames: given } = this.#options;
    const asset = { type: 'asset', name, names: [name], originalFileNames, source: '' };
    const pattern = typeof given === 'string' ? given : given(asset as Rollup.PreRenderedAsset);
    const parts: Record<string, string> = {
      name: name.replace(/\.css$/, ''),
      ext: 'css',
      extname: '.css',
    };
    return pattern.replace(/\[(name|ext|extname)\]/g, (_, part: string) => parts[part]!);
  }

  isHashed({ names: [name = ''], originalFileNames }: Rollup.OutputAsset): boolean {
    return this.patternFor(name, originalFileNames).includes('[hash');
  }

  /** True if the name of every CSS file ends in a hash of the usual length. */
  get namesEndInHash(): boolean {
    return (
      typeof this.#options.assetFileNames === 'string' &&
      this.patternFor('a.css').endsWith('[hash].css')
    );
  }

  /** Emits, once, a file with the sheet and the sheets that it composes from. */
  emitComplete(sheet: Sheet, name = `${stemOf(sheet)}.css`): EmittedCss {
    const originalFileName = relativePath(this.#store.settings.root, sheet.source.file);
    if (!this.#complete.has(sheet))
      this.#complete.set(sheet, this.emit(withImports([sheet]), { name, originalFileName }));
    return this.#complete.get(sheet)!;
  }

  /** Emits a script in the folder of `sibling`, so that the same relative URLs work in both. */
  emitBeside(sibling: { fileName: string }, stem: string, source: string): string {
    const { dir, ext } = path.posix.parse(sibling.fileName);
    return this.#emit({ fileName: path.posix.join(dir, stem + ext) }, source);
  }

  /** Returns a JavaScript expression for text that may hold asset URLs, for the script `host`. */
  textCode(text: string, host: string, onAsset?: (fileName: string) => void): string {
    const expressions: string[] = [];
    const { format } = this.#options;
    const isLibrary = !!this.#context.environment.config.build.lib;
    // Inline a CommonJS library's assets: no way to refer to a file works in both Node and
    // bundlers.
    const mustInline = format === 'cjs' && isLibrary;
    const filled = this.#assets.fill(
      text,
      (target, dataUrl) => {
        if (target.type === 'asset') onAsset?.(target.fileName);
        const url = this.urls.inScript(
          target,
          host,
          isLibrary && !isModular(format) ? dataUrl : undefined,
        );
        return typeof url === 'string'
          ? url
          : `__styleroots_url_${expressions.push(url.runtime) - 1}__`;
      },
      mustInline,
    );
    // Put run-time URLs in double quotes, since they may hold parentheses or apostrophes.
    const quoted = filled.replace(/url\(('?)(__styleroots_url_\d+__[^'")]*)\1\)/g, 'url("$2")');
    const code = literal(quoted).replace(
      /__styleroots_url_(\d+)__/g,
      (_, index: string) => `" + ${expressions[Number(index)]} + "`,
    );
    return expressions.length > 0 ? `(${code})` : code;
  }

  /** Writes the final text and source map of each file from `emit` and `replace`. */
  finish(bundle: Rollup.OutputBundle): void {
    const { sourcemap } = this.#context.environment.config.build;
    for (const [fileName, contents] of this.#emitted) {
      const file = bundle[fileName];
      if (file?.type !== 'asset') continue;
      this.#emitted.delete(fileName);
      const fill = (css: string): string =>
        this.#assets.fill(css, (target) => this.urls.inFile(target, fileName));
      if (!sourcemap) {
        file.source = fill(this.cssOf(contents));
        continue;
      }
      // Fill in URLs before minifying. Afterwards they would shift the source map's columns.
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

  /**
   * Minifies a sheet. Ready-made CSS is returned as it is, with `file` as its source in the map.
   */
  #minified(content: Content, file = ''): Part {
    return typeof content === 'string'
      ? { source: { file }, css: content, maps: [] }
      : { source: content.source, ...this.#minifier.of(content) };
  }

  #emit(naming: Naming, source: string | Uint8Array): string {
    return this.#context.getFileName(this.#context.emitFile({ type: 'asset', ...naming, source }));
  }
}

/**
 * Returns a sheet's file name without its extension. `.module` is dropped too, or a consumer's
 * bundler would scope the class names a second time.
 */
export function stemOf({ source }: Sheet): string {
  return path.parse(source.file).name.replace(/\.module$/i, '');
}

/**
 * Returns the name that Vite alone gives a stylesheet entry, whose chunk is named after our
 * wrapper.
 */
export const entryNameOf = (chunkName: string): string =>
  chunkName.replace(/\.\w+\.(?:styles|classes)(?:\.m?js)?$/, '');

/** Returns the name of a chunk's CSS file, before `assetFileNames` is applied. */
export function cssNameOf(chunkName: string): string {
  const ending = new RegExp(String.raw`(?:\.module)?(?:\.(?:${STYLE_EXTENSIONS}|html))?$`, 'i');
  return `${entryNameOf(chunkName).replace(ending, '')}.css`;
}
