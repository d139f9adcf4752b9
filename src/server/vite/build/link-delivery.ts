import path from 'node:path';
import type { Sheet } from '../../compile/link/link.ts';
import type { Carrier, ChunkEdit, OutputParts } from './delivery.ts';
import { type EmittedCss, cssNameOf, stemOf } from './files.ts';
import type { Chunk, Group } from './plan.ts';
import { urlCode } from './urls.ts';

// Vite adds a lazy chunk's links as they are needed. This moves each to its place in the cascade.
const KEEP_ORDER = `(urls) => new MutationObserver((records) => {
  for (const { addedNodes } of records) for (const link of addedNodes) {
    const rankOf = (each) => (each.rel == "stylesheet" ? urls.indexOf(each.href) : -1);
    const next = rankOf(link) >= 0 && [...document.head.children].find((each) => rankOf(each) > rankOf(link));
    if (next && next.compareDocumentPosition(link) & 4) next.before(link);
  }
}).observe(document.head, { childList: true })`;

export function emitGroup({ sheets, users }: Group, { files }: OutputParts): EmittedCss {
  const [user, other] = users;
  const name = other ? `${stemOf(sheets[0]!)}.css` : path.posix.basename(cssNameOf(user!.name));
  return files.emit(sheets, { name });
}

/** CSS files that the HTML links to, and that Vite loads before a lazy chunk. */
export class LinkDelivery implements Carrier {
  readonly #parts: OutputParts;
  /** Each file, by its first sheet. */
  readonly #files = new Map<Sheet, EmittedCss>();
  readonly #own = new Map<Chunk, EmittedCss[]>();

  constructor(parts: OutputParts) {
    this.#parts = parts;
    const { plan, files, config } = parts;
    const { cssCodeSplit, lib } = config.build;
    if (!cssCodeSplit) {
      if (plan.order.length === 0) return;
      // Vite links a file called style.css by itself only if it has made it.
      const file = files.emit(plan.order, { name: `${(lib && lib.cssFileName) || 'style'}.css` });
      this.#files.set(plan.order[0]!, file);
      for (const entry of plan.entries) this.#own.set(entry, [file]);
      return;
    }
    for (const group of plan.groups()) {
      const file = emitGroup(group, parts);
      this.#files.set(group.sheets[0]!, file);
      for (const user of group.users) this.#own.set(user, [...(this.#own.get(user) ?? []), file]);
    }
    this.#correctOrder();
  }

  render(edit: ChunkEdit): void {
    const { chunk } = edit;
    const { plan, config, format } = this.#parts;
    this.#own.get(chunk)?.forEach(edit.needs);
    if (!chunk.isEntry || config.build.lib || format !== 'es') return;

    const eager = this.#loadedWith(plan.reach(chunk));
    const lazy = this.#inOrder(this.#loadedWith(plan.reach(chunk, true)), chunk).filter(
      (file) => !eager.includes(file),
    );
    if (lazy.length > 1)
      edit.before.push(
        `if (typeof document < "u") (${KEEP_ORDER})(${this.urlsCode(chunk, lazy)});`,
      );
  }

  /** An expression for the absolute URLs of the files, in cascade order. */
  urlsCode(host: Chunk, list = [...new Set(this.#files.values())]): string {
    const urls = list.map(({ fileName }) =>
      urlCode(this.#parts.files.urls.inScript({ fileName, type: 'asset' }, host.fileName)),
    );
    return `[${urls.join(', ')}].map((url) => new URL(url, document.baseURI).href)`;
  }

  #loadedWith(chunks: Chunk[]): EmittedCss[] {
    return [...new Set(chunks.flatMap((chunk) => this.#own.get(chunk) ?? []))];
  }

  #inOrder(list: EmittedCss[], entry: Chunk): EmittedCss[] {
    const wanted = new Set(list);
    const ordered = this.#parts.plan
      .orderFrom(entry)
      .flatMap((sheet) => this.#files.get(sheet) ?? []);
    return ordered.filter((file) => wanted.has(file));
  }

  /** Vite links a chunk's CSS after that of its imports. Where that is wrong, the loaders list it all. */
  #correctOrder(): void {
    const { plan } = this.#parts;
    const loaders = plan.chunks.filter(({ isEntry, isDynamicEntry }) => isEntry || isDynamicEntry);
    let isRight = true;
    const lists = loaders.map((chunk): [Chunk, EmittedCss[]] => {
      const natural = this.#loadedWith(plan.reach(chunk));
      const right = chunk.isEntry ? this.#inOrder(natural, chunk) : natural;
      isRight &&= right.every((file, index) => file === natural[index]);
      return [chunk, right];
    });
    if (isRight) return;
    this.#own.clear();
    for (const [chunk, list] of lists) this.#own.set(chunk, list);
  }
}
