import path from 'node:path';
import type { Rollup } from 'vite';
import { joinableRuns } from '../../compile/link/join.ts';
import { shortHash } from '../../compile/support/hash.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { defineCall } from '../../emit/sheet-module.ts';
import { customCode, hasCustomCode, injectCodeOptions } from '../custom-injection.ts';
import type { InjectOptions } from '../options.ts';
import { CLIENT_ID, CLIENT_SPECIFIER } from '../runtime.ts';
import type { Carrier, ChunkEdit, OutputParts } from './delivery.ts';
import { cssNameOf, type EmittedCss, stemOf } from './files.ts';
import { importAfter } from './import-delivery.ts';
import { PageRanks } from './page-ranks.ts';
import type { Chunk } from './plan.ts';
import { type Prelude, RUNTIME } from './prelude.ts';
import { importCode } from './statements.ts';

/** Each chunk carries its sheets as strings, and hands them to the runtime. */
export class JsDelivery implements Carrier {
  readonly #parts: OutputParts;
  readonly #inject: InjectOptions;
  readonly #prelude: Prelude;
  readonly #ranks: PageRanks;
  readonly #carried = new Map<Chunk, Sheet[]>();
  /** What the user's filters keep out of the JavaScript. */
  readonly #linked = new Map<Chunk, EmittedCss[]>();
  readonly #unwanted = new Set<string>();

  constructor(parts: OutputParts, prelude: Prelude) {
    this.#parts = parts;
    this.#prelude = prelude;
    this.#ranks = new PageRanks(parts);
    this.#inject = parts.options.inject ?? {};
    const { plan, config } = parts;
    const { relativeCSSInjection, jsAssetsFilterFunction } = this.#inject;
    const mayCarry = (chunk: Chunk): boolean =>
      jsAssetsFilterFunction?.(chunk as unknown as Rollup.OutputChunk) ?? true;

    if (relativeCSSInjection ?? (config.build.cssCodeSplit || !!config.build.lib)) {
      const withheld = this.#keepAsFiles(mayCarry);
      for (const chunk of plan.chunks.filter(mayCarry)) {
        const present = this.#alwaysBefore(chunk, mayCarry);
        const sheets = plan
          .sheetsOf(chunk)
          .filter((each) => !present.has(each) && !withheld.has(each));
        this.#carried.set(chunk, sheets);
      }
    } else {
      const carriers = jsAssetsFilterFunction ? plan.chunks.filter(mayCarry) : plan.entries;
      const withheld = this.#keepAsFiles(() => carriers.length > 0);
      for (const chunk of carriers) {
        const sheets = jsAssetsFilterFunction
          ? plan.order
          : inOrderOf(plan.orderOf(chunk), plan.sheetsOf(...plan.reach(chunk, true)));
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
    this.#linked.get(chunk)?.forEach(edit.needs);
    if (!hasCustomCode(this.#inject)) this.#ranks.render(edit);
    let sheets = this.#carried.get(chunk) ?? [];

    // The app's runtime goes by the order of calls, and imports run before any code of this chunk.
    while (this.#prelude.isExternal && sheets[0] && importAfter(sheets[0], edit, plan)) {
      const next = importAfter(sheets[0], edit, plan)!;
      const early = sheets.filter((sheet) => importAfter(sheet, edit, plan) === next);
      sheets = sheets.slice(early.length);
      const textCode = (text: string): string => files.textCode(text, chunk.fileName);
      const source = `${this.#prelude.importCode()}\n${this.#codeFor(early, textCode)}\n`;
      const fileName = files.emitBeside(chunk, `styles-${shortHash(source)}`, source);
      edit.code.appendLeft(next.start, `${importCode(format, chunk.fileName, fileName)}\n`);
    }
    if (sheets.length === 0) return;
    const code = this.#codeFor(sheets, edit.textCode);
    const { topExecutionPriority: isFirst } = this.#inject;
    const usesRuntime = plan
      .reach(chunk)
      .some(({ modules, imports }) => CLIENT_ID in modules || imports.includes(CLIENT_SPECIFIER));
    const setupEnd = isFirst === undefined && usesRuntime ? edit.setupEnd() : undefined;
    if (setupEnd) edit.code.appendLeft(setupEnd, `\n${code}\n`);
    else (isFirst === false ? edit.after : edit.before).push(code);
  }

  finish(bundle: Rollup.OutputBundle): void {
    for (const fileName of this.#unwanted) delete bundle[fileName];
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
        // Ranks mean nothing beside those of the app whose runtime this is.
        const rank = this.#prelude.isExternal ? '' : `, ${this.#ranks.codeOf(first)}`;
        return `sheets.use(sheets.${defineCall(record, cssCode(joined), [], textCode)}${rank});`;
      },
    );
    return `{\nconst { sheets } = ${RUNTIME};\n${calls.join('\n')}\n}`;
  }

  /** The sheets that have been applied whenever this chunk runs, so that it needs no copy. */
  #alwaysBefore(chunk: Chunk, mayCarry: (chunk: Chunk) => boolean): Set<Sheet> {
    const { plan, config } = this.#parts;
    // A consumer's bundler may drop any chunk of a library, and the runtime skips what it has.
    if (config.build.lib && !this.#inject.styleId && !hasCustomCode(this.#inject)) return new Set();
    const heldBy = (chunks: Chunk[]): Sheet[] => plan.sheetsOf(...chunks.filter(mayCarry));
    // In a cycle, each chunk could rely on the other.
    const imported = plan.reach(chunk).filter((each) => !plan.reach(each).includes(chunk));
    const pages =
      chunk.isEntry || config.build.lib
        ? []
        : plan.entries.filter((entry) => plan.reach(entry, true).includes(chunk));
    const eager = pages.map((entry) => plan.reach(entry));
    const [first = [], ...others] = eager.some((chunks) => chunks.includes(chunk))
      ? []
      : eager.map((chunks) => new Set(heldBy(chunks)));
    const onEveryPage = [...first].filter((sheet) => others.every((each) => each.has(sheet)));
    return new Set([...heldBy(imported), ...onEveryPage]);
  }

  /** Writes the files that the filters ask for, and returns the sheets that no chunk is to carry. */
  #keepAsFiles(mayCarry: (chunk: Chunk) => boolean): Set<Sheet> {
    const { plan, files, warn } = this.#parts;
    const { cssAssetsFilterFunction, jsAssetsFilterFunction, suppressUnusedCssWarning } =
      this.#inject;
    const withheld = new Set<Sheet>();
    if (!cssAssetsFilterFunction && !jsAssetsFilterFunction) return withheld;

    for (const group of plan.groups()) {
      const [user, other] = group.users;
      const name = other
        ? `${stemOf(group.sheets[0]!)}.css`
        : path.posix.basename(cssNameOf(user!.name));
      const file = files.emit(group.sheets, { name });
      const { fileName } = file;
      const asset = {
        type: 'asset',
        fileName,
        name,
        names: [name],
        source: files.cssOf(group.sheets),
      };
      const isInjected = cssAssetsFilterFunction?.(asset as Rollup.OutputAsset) ?? true;
      const linkers = group.users.filter((chunk) => !isInjected || !mayCarry(chunk));
      if (!isInjected) for (const sheet of group.sheets) withheld.add(sheet);
      if (linkers.length === 0) this.#unwanted.add(fileName);
      else if (isInjected && !suppressUnusedCssWarning)
        warn(`${fileName} stays a file, since "jsAssetsFilterFunction" lets no chunk carry it.`);
      for (const chunk of linkers)
        this.#linked.set(chunk, [...(this.#linked.get(chunk) ?? []), file]);
    }
    return withheld;
  }
}

/** Where sheets are joined, or applied by the user's code, they have no ranks to go by. */
function inOrderOf(order: Sheet[], sheets: Sheet[]): Sheet[] {
  const wanted = new Set(sheets);
  return [...new Set([...order.filter((sheet) => wanted.has(sheet)), ...sheets])];
}
