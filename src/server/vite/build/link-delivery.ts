import MagicString from 'magic-string';
import type { Rollup } from 'vite';
import { joinCss } from '../../compile/link/join.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { shortHash } from '../../compile/support/hash.ts';
import { displayPath } from '../../compile/support/paths.ts';
import { type Carrier, type ChunkEdit, isModular, type OutputParts } from './delivery.ts';
import type { EmittedCss } from './files.ts';
import { LinkedFiles } from './linked-files.ts';
import { globalCode, sendCode } from './handover.ts';
import { PLACEHOLDER } from './placeholders.ts';
import { type Chunk, isPage } from './plan.ts';
import { urlCode } from './urls.ts';

// Vite adds a lazy chunk's links as they are needed. This moves each to its place in the cascade,
// though not past `barrier`: a framework's inline copies of sheets that come earlier.
const KEEP_ORDER = `(urls, barrier) => new MutationObserver((records) => {
  for (const { addedNodes } of records) for (const link of addedNodes) {
    const rankOf = (each) => (each.rel == "stylesheet" ? urls.indexOf(each.href) : -1);
    const next = rankOf(link) >= 0 && [...document.head.children].find((each) => rankOf(each) > rankOf(link));
    const precedes = (first, second) => first.compareDocumentPosition(second) & 4;
    const isBarred = () => barrier && [...document.querySelectorAll(barrier)].some((each) => precedes(next, each) && precedes(each, link));
    if (next && precedes(next, link) && !isBarred()) next.before(link);
  }
}).observe(document.head, { childList: true })`;

const MAP_COMMENT = /(?=\n\/\/# sourceMappingURL=\S*\s*$)|$/;

/** CSS files that the HTML links to, and that Vite loads before a lazy chunk. */
export class LinkDelivery implements Carrier {
  readonly #parts: OutputParts;
  /** With `cssCodeSplit: false`. */
  readonly #onlyFile?: EmittedCss;
  readonly #isLinkedByVite: boolean = false;
  /** Lists of files that a chunk's code needs, by the name of the function that gives each. */
  readonly #lateLists = new Map<Chunk, Map<string, (files: LinkedFiles) => string[]>>();
  readonly #viteFiles = new Set<string>();
  readonly #inScripts = new Set<Sheet>();
  /** Only the links of Vite's own pages are sure to exist: a framework may inline a file, or drop it. */
  readonly #hasLinks: boolean;
  /** The variable in which a page's entry tells the runtime the order of its lazy files. */
  readonly #lazyUrls: string;
  #linked?: LinkedFiles;

  constructor(parts: OutputParts) {
    this.#parts = parts;
    const { plan, files, config, format, modules } = parts;
    const { cssCodeSplit, lib } = config.build;
    this.#lazyUrls = globalCode(`${modules.handover}:lazy`);
    const pages = plan.entries.filter(isPage);
    this.#hasLinks =
      pages.length > 0 && (!cssCodeSplit || (isModular(format) && !pages.some(isLegacy)));
    if (cssCodeSplit || plan.order.length === 0) return;
    // Vite links one file called style.css into its pages: ours, unless it has made one too.
    this.#isLinkedByVite =
      !lib && plan.chunks.every((chunk) => !modules.companions.hasOtherCss(chunk));
    const name = lib ? (lib.cssFileName ?? 'style') : this.#isLinkedByVite ? 'style' : 'styles';
    this.#onlyFile = files.emit(plan.order, { name: `${name}.css` });
  }

  render(edit: ChunkEdit): void {
    const { chunk } = edit;
    const { plan, config, format, files, modules } = this.#parts;
    if (chunk.isEntry && this.#onlyFile && !(this.#isLinkedByVite && isPage(chunk)))
      edit.needs(this.#onlyFile);
    if (config.consumer === 'server') return;

    if (!this.#hasLinks && modules.isRuntimeImported && !plan.isCssOnly(chunk)) {
      const gone = plan.cssOnlyChunks([...chunk.imports, ...chunk.dynamicImports]);
      const sheets = plan
        .sheetsOf(chunk, ...gone)
        .map((each): [Sheet, number] => [each, plan.rankOf(each)]);
      const cssOf = (sheet: Sheet): string => files.cssOf([sheet]);
      if (sheets.length > 0)
        edit.before.push(sendCode(modules.handover, new Map(sheets), cssOf, edit.textCode));
    }
    if (!chunk.isEntry || config.build.lib || format !== 'es' || this.#onlyFile || isLegacy(chunk))
      return;
    const eager = plan.reach(chunk);
    const lazy = plan.reach(chunk, true).filter((each) => !eager.includes(each));
    const styled = lazy.filter((each) => plan.sheetsOf(each).length > 0);
    // Vite adds one chunk's links in the common order, which is right unless the entry has its own.
    if (styled.length < (plan.hasOwnOrder(chunk) ? 1 : 2)) return;
    const urls = this.#lateList(chunk, 'lazy', (linked) => {
      const present = linked.namesFor(eager);
      return linked.namesFor(lazy, chunk).filter((name) => !present.includes(name));
    });
    const barrier = this.#hasLinks ? '' : 'style:not([data-styleroots])';
    const shared = this.#hasLinks && modules.isRuntimeImported ? `${this.#lazyUrls} = ` : '';
    edit.before.push(`if (typeof document < "u") (${KEEP_ORDER})(${shared}${urls}, "${barrier}");`);
  }

  /** An expression for the `BuiltFiles` that the runtime is told of. */
  linksCode(host: Chunk): string {
    const only = this.#onlyFile?.fileName;
    const urls = this.#lateList(host, 'all', (linked) => (only ? [only] : linked.namesFor()));
    return `{ urls: ${urls}, areLinked: ${this.#hasLinks}, lazyUrls: () => ${this.#lazyUrls} }`;
  }

  /** Where a chunk cannot load a file, Vite has put its placeholders into a string in the code. */
  renderLate(code: string, chunk: Chunk): MagicString {
    const { files, modules } = this.#parts;
    const { importedCss, importedAssets } = chunk.viteMetadata!;
    for (const name of importedCss) this.#viteFiles.add(name);
    const edited = new MagicString(code);
    for (const { index, 0: whole, 1: key = '' } of code.matchAll(PLACEHOLDER)) {
      const { id, sheet } = modules.companions.at(key);
      const css = modules.isConfined(id) ? '' : files.cssOf([sheet]);
      const text = files.textCode(css, chunk.fileName, (name) => importedAssets.add(name));
      edited.update(index, index + whole.length, `" + ${text} + "`);
      this.#inScripts.add(sheet);
    }
    return edited;
  }

  /** Stands for what `finish` will decide, long after the chunk has been named. */
  hashOf({ fileName }: Chunk): string {
    const { plan } = this.#parts;
    const chunk = plan.chunkNamed(fileName)!;
    const groups = plan
      .groups()
      .filter(({ users }) => this.#lateLists.has(chunk) || users.includes(chunk));
    const names = this.#lateLists.has(chunk) ? [...this.#viteFiles].sort() : [];
    return [
      ...names,
      ...groups.map(({ sheets }) => sheets.map(({ hash }) => hash).join('')),
    ].join();
  }

  finish(bundle: Rollup.OutputBundle): void {
    const { plan, files, modules } = this.#parts;
    const linked = (this.#linked = this.#onlyFile
      ? undefined
      : new LinkedFiles(this.#parts, bundle));
    for (const output of Object.values(bundle)) {
      if (output.type !== 'chunk') continue;
      const chunk = plan.chunkNamed(output.preliminaryFileName);
      // Declared at the end, where it moves no line of the source map.
      for (const [name, listOf] of (chunk && this.#lateLists.get(chunk)) ?? []) {
        const urls = listOf(linked!).map((fileName) =>
          urlCode(files.urls.inScript({ fileName, type: 'asset' }, output.fileName)),
        );
        const declaration = `\nfunction ${name}(){return[${urls.join()}].map(function(u){return new URL(u,document.baseURI).href})}`;
        output.code = output.code.replace(MAP_COMMENT, () => declaration);
      }
    }
    const lost = plan.order.filter(
      (sheet) =>
        linked &&
        !linked.found.has(sheet) &&
        !this.#inScripts.has(sheet) &&
        modules.companions.mustBeShipped(sheet),
    );
    if (lost.length === 0) return;
    const names = lost.map(({ source }) => displayPath(source.file)).join(', ');
    const message = `The build would ship without ${names}: another plugin took the CSS out of Vite's output before it was complete. Leave such sheets to Vite with the "exclude" option.`;
    throw Object.assign(new Error(message), { stack: '' });
  }

  finishLate(bundle: Rollup.OutputBundle): void {
    this.#linked?.listForLazyLoads();
    const own = bundle[this.#onlyFile?.fileName ?? ''];
    if (own?.type !== 'asset') return;
    for (const file of Object.values(bundle)) {
      if (file.type === 'chunk' && file.isEntry) file.viteMetadata?.importedCss.add(own.fileName);
      // A library has one file, so CSS that came to Vite by another way joins ours.
      if (
        file.type === 'chunk' ||
        !this.#parts.config.build.lib ||
        !file.originalFileNames.includes('style.css')
      )
        continue;
      own.source = joinCss(
        [own, file].map(({ source }) => ({ css: Buffer.from(source).toString() })),
      );
      delete bundle[file.fileName];
    }
  }

  #lateList(chunk: Chunk, kind: string, listOf: (files: LinkedFiles) => string[]): string {
    // At the top of an iife's file it is a global.
    const name = `__styleroots_${kind}_${shortHash(this.#parts.modules.handover + chunk.name)}`;
    this.#lateLists.set(chunk, (this.#lateLists.get(chunk) ?? new Map()).set(name, listOf));
    return `${name}()`;
  }
}

/** By this name Vite knows a chunk for old browsers, whose CSS it puts into the code. */
const isLegacy = ({ fileName }: Chunk): boolean => fileName.includes('-legacy');
