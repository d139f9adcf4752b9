import path from 'node:path';
import type { Rollup } from 'vite';
import { invert } from '../../cascade/files.ts';
import { joinableRuns } from '../../compile/link/join.ts';
import { shortHash } from '../../compile/support/hash.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { defineCall } from '../../emit/sheet-module.ts';
import { customCode, hasCustomCode, injectCodeOptions } from '../custom-injection.ts';
import type { InjectOptions } from '../options.ts';
import { CLIENT_ID, CLIENT_SPECIFIER } from '../runtime.ts';
import type { Chunk } from './chunks.ts';
import type { ChunkEdit, CssDelivery, OutputParts } from './delivery.ts';
import { cssNameOf, type EmittedCss, stemOf } from './files.ts';
import { ImportPositions } from './import-positions.ts';
import { PageRanks } from './page-ranks.ts';
import { type Prelude, RUNTIME } from './prelude.ts';
import { importCode, type ImportStatement } from './statements.ts';

/**
 * Implements `delivery: 'js'`: each chunk carries its sheets as strings, and hands them to the
 * runtime.
 */
export class JsDelivery implements CssDelivery {
  readonly #parts: OutputParts;
  readonly #inject: InjectOptions;
  readonly #prelude: Prelude;
  readonly #ranks: PageRanks;
  readonly #positions: ImportPositions;
  /** Holds, for each entry, the sheets that are applied once it and its static imports have run. */
  readonly #appliedAtStart = new Map<Chunk, Set<Sheet>>();
  readonly #carried = new Map<Chunk, Sheet[]>();
  /** Holds each chunk's CSS files: those that the `inject` filters keep out of the JavaScript. */
  readonly #keptFiles = new Map<Chunk, EmittedCss[]>();
  /** Lists the files that were emitted only for the filters to see, which `finish` deletes. */
  readonly #filesToDelete = new Set<string>();

  constructor(parts: OutputParts, prelude: Prelude) {
    this.#parts = parts;
    this.#prelude = prelude;
    this.#ranks = new PageRanks(parts);
    this.#positions = new ImportPositions(parts.plan);
    this.#inject = parts.options.inject ?? {};
    const { plan, config } = parts;
    const { relativeCSSInjection, jsAssetsFilterFunction } = this.#inject;
    const mayCarry = (chunk: Chunk): boolean =>
      jsAssetsFilterFunction?.(chunk as unknown as Rollup.OutputChunk) ?? true;

    if (relativeCSSInjection ?? (config.build.cssCodeSplit || !!config.build.lib)) {
      const withheld = this.#keepAsFiles(mayCarry);
      for (const entry of plan.chunks.entries)
        this.#appliedAtStart.set(
          entry,
          new Set(plan.sheetsOf(plan.chunks.loadedWith(entry).filter(mayCarry))),
        );
      for (const chunk of plan.chunks.all.filter(mayCarry)) {
        const isPresent = this.#appliedBefore(chunk, mayCarry);
        const sheets = plan
          .sheetsOf([chunk])
          .filter((each) => !isPresent(each) && !withheld.has(each));
        this.#carried.set(chunk, sheets);
      }
    } else {
      const carriers = jsAssetsFilterFunction
        ? plan.chunks.all.filter(mayCarry)
        : plan.chunks.entries;
      const withheld = this.#keepAsFiles(() => carriers.length > 0);
      for (const chunk of carriers) {
        const sheets = jsAssetsFilterFunction
          ? plan.ranks.order
          : plan
              .sheetsOf(plan.chunks.onPage(chunk))
              .sort((a, b) => plan.ranks.of(a, chunk) - plan.ranks.of(b, chunk));
        this.#carried.set(
          chunk,
          sheets.filter((each) => !withheld.has(each)),
        );
      }
    }
    for (const [chunk, sheets] of this.#carried)
      if (sheets.length > 0 && !hasCustomCode(this.#inject)) prelude.addUser(chunk);
  }

  render(edit: ChunkEdit): void {
    const { chunk } = edit;
    const { plan, files, format } = this.#parts;
    this.#keptFiles.get(chunk)?.forEach(edit.needs);
    if (!hasCustomCode(this.#inject)) this.#ranks.render(edit);
    let sheets = this.#carried.get(chunk) ?? [];

    // A library that uses the app's runtime has no ranks, so its sheets apply in the order of the
    // calls. Imports run before a chunk's own code, so a sheet that must precede an import's sheets
    // moves to a small script, which is imported first.
    const importAfter = (sheet: Sheet): ImportStatement | undefined =>
      this.#positions.importAfter(sheet, edit);
    while (this.#prelude.isExternal && sheets[0] && importAfter(sheets[0])) {
      const next = importAfter(sheets[0])!;
      const early = sheets.filter((sheet) => importAfter(sheet) === next);
      sheets = sheets.slice(early.length);
      const textCode = (text: string): string => files.textCode(text, chunk.fileName);
      const source = `${this.#prelude.importCode()}\n${this.#codeFor(early, textCode)}\n`;
      const fileName = files.emitBeside(chunk, `styles-${shortHash(source)}`, source);
      edit.code.appendLeft(next.start, `${importCode(format, chunk.fileName, fileName)}\n`);
    }
    if (sheets.length === 0) return;
    const code = this.#codeFor(sheets, edit.textCode);
    const { topExecutionPriority: isFirst } = this.#inject;
    const usesRuntime = plan.chunks
      .loadedWith(chunk)
      .some(({ modules, imports }) => CLIENT_ID in modules || imports.includes(CLIENT_SPECIFIER));
    const setupEnd = isFirst === undefined && usesRuntime ? edit.setupEnd() : undefined;
    if (setupEnd) edit.code.appendLeft(setupEnd, `\n${code}\n`);
    else (isFirst === false ? edit.after : edit.before).push(code);
  }

  finish(bundle: Rollup.OutputBundle): void {
    for (const fileName of this.#filesToDelete) delete bundle[fileName];
  }

  #codeFor(sheets: Sheet[], textCode: (text: string) => string): string {
    const { files } = this.#parts;
    const inject = this.#inject;
    const options = injectCodeOptions(inject);
    const cssCode = (joined: Sheet[]): string => {
      const css = files.cssOf(joined);
      return textCode(inject.preRenderCSSCode?.(css) ?? css);
    };
    if (hasCustomCode(inject))
      return joinableRuns(sheets)
        .map((run) => customCode(inject, cssCode(run), options))
        .join('\n');

    const { styleId } = options;
    const attributes = styleId ? { ...options.attributes, id: styleId } : options.attributes;
    const calls = (styleId ? joinableRuns(sheets) : sheets.map((sheet) => [sheet])).map(
      (joined) => {
        const [first, other] = joined as [Sheet, Sheet?];
        const ids = joined.map(({ source }) => source.id);
        const record = other
          ? { id: `${styleId}#${shortHash(ids.join())}`, attributes }
          : { id: first.source.id, classes: first.classes, attributes };
        // Pass no rank to an app's runtime, where it could not be compared with the app's own
        // ranks.
        const rank = this.#prelude.isExternal ? '' : `, ${this.#ranks.codeOf(first)}`;
        return `sheets.use(sheets.${defineCall(record, cssCode(joined), [], textCode)}${rank});`;
      },
    );
    return `{\nconst { sheets } = ${RUNTIME};\n${calls.join('\n')}\n}`;
  }

  /**
   * Returns a test for the sheets that are always applied before this chunk runs, and which it
   * therefore need not carry.
   */
  #appliedBefore(chunk: Chunk, mayCarry: (chunk: Chunk) => boolean): (sheet: Sheet) => boolean {
    const { plan, config } = this.#parts;
    const { chunks } = plan;
    // A library's chunk carries all its sheets, since the consumer's bundler may drop any other
    // chunk. The runtime skips a sheet that it already has.
    if (config.build.lib && !this.#inject.styleId && !hasCustomCode(this.#inject))
      return () => false;
    const loaded = chunks.loadedWith(chunk);
    // Ignore imported chunks that import this one back. In a cycle, each could leave a sheet to the
    // other.
    const importersOf = invert(
      loaded.map((each): [Chunk, Chunk[]] => [each, chunks.named(each.imports)]),
    );
    const inCycle = new Set([chunk]);
    for (const each of inCycle)
      for (const importer of importersOf.get(each) ?? []) inCycle.add(importer);
    const imported = new Set(
      plan.sheetsOf(loaded.filter((each) => !inCycle.has(each) && mayCarry(each))),
    );
    const pages = chunk.isEntry || config.build.lib ? [] : chunks.pagesOf(chunk);
    const isLazy =
      pages.length > 0 && !pages.some((entry) => chunks.loadedWith(entry).includes(chunk));
    return (sheet) =>
      imported.has(sheet) ||
      (isLazy && pages.every((entry) => this.#appliedAtStart.get(entry)!.has(sheet)));
  }

  /**
   * Emits the files that the `inject` filters keep, and returns the sheets that no chunk may carry.
   */
  #keepAsFiles(mayCarry: (chunk: Chunk) => boolean): Set<Sheet> {
    const { plan, files, warn } = this.#parts;
    const { cssAssetsFilterFunction, jsAssetsFilterFunction, suppressUnusedCssWarning } =
      this.#inject;
    const withheld = new Set<Sheet>();
    if (!cssAssetsFilterFunction && !jsAssetsFilterFunction) return withheld;

    for (const { sheets, holders } of plan.files()) {
      const [user, other] = holders;
      const name = other ? `${stemOf(sheets[0]!)}.css` : path.posix.basename(cssNameOf(user!.name));
      const file = files.emit(sheets, { name });
      const { fileName } = file;
      const asset = {
        type: 'asset',
        fileName,
        name,
        names: [name],
        source: files.cssOf(sheets),
      };
      const isInjected = cssAssetsFilterFunction?.(asset as Rollup.OutputAsset) ?? true;
      const linkers = holders.filter((chunk) => !isInjected || !mayCarry(chunk));
      if (!isInjected) for (const sheet of sheets) withheld.add(sheet);
      if (linkers.length === 0) this.#filesToDelete.add(fileName);
      else if (isInjected && !suppressUnusedCssWarning)
        warn(`${fileName} stays a file, since "jsAssetsFilterFunction" lets no chunk carry it.`);
      for (const chunk of linkers)
        this.#keptFiles.set(chunk, [...(this.#keptFiles.get(chunk) ?? []), file]);
    }
    return withheld;
  }
}
