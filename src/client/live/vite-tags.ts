import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { TAGS_EVENT, type TagOwner } from '../../shared/vite-messages.ts';
import { precedes } from '../link-order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { sheets } from '../sheets.ts';
import { setOnPage } from './live-order.ts';
import type { HotChannel } from './vite-channel.ts';

const VITE_ID = 'data-vite-dev-id';
const TAGS = `style[${VITE_ID}], link[rel=stylesheet][href]:not([media], [disabled], [${SHEET_ATTRIBUTE}])`;
/** Replaces the CSS of a `<style>` that we have taken over. Any other text is an update by Vite. */
const TAKEN = '/* applied by styleroots */';

const keyOf = (tag: Element): string => tag.getAttribute(VITE_ID) ?? (tag as HTMLLinkElement).href;

/** Stops a tag from applying. It is not removed, because Vite and frameworks keep references. */
function silence(tag: Element): void {
  if (tag.localName === 'link') tag.removeAttribute('href');
  else tag.textContent = TAKEN;
}

/** Moves the runtime's elements to the tags that they replace, as far as their own order allows. */
function takePlaces(tags: Map<string, Element>): void {
  const elements = [...document.querySelectorAll(`style[${SHEET_ATTRIBUTE}]`)];
  let next: Element | undefined;
  for (const element of elements.reverse()) {
    const tag = tags.get(element.getAttribute(SHEET_ATTRIBUTE)!);
    if (tag && (!next || precedes(tag, next))) tag.before(element);
    else if (next && !precedes(element, next)) next.before(element);
    if (tag || next) next = element;
  }
}

/** Takes over the tags that Vite and frameworks write for sheets that the page imports too. */
export class ViteTags {
  readonly #hot: HotChannel;
  readonly #importedSheets: () => Iterable<RuntimeSheet>;
  /**
   * The sheet id for each tag's `keyOf`. It is undefined if the server has not answered with one.
   */
  readonly #sheetIds = new Map<string, string | undefined>();
  /** Sheet ids by Vite id, for the sheets whose CSS `follow` reads from Vite's own `<style>`. */
  readonly #followed = new Map<string, string>();
  /** The id of the sheet that has replaced each tag. */
  readonly #taken = new WeakMap<Node, string>();
  #isScheduled = false;

  constructor(hot: HotChannel, importedSheets: () => Iterable<RuntimeSheet>) {
    this.#hot = hot;
    this.#importedSheets = importedSheets;
    hot.on(TAGS_EVENT, (owners: TagOwner[]) => {
      for (const [key, id] of owners) this.#sheetIds.set(key, id);
      this.schedule();
    });
    const hasTag = ({ target, addedNodes }: MutationRecord): boolean =>
      [target, ...addedNodes].some((node) => (node as Element).matches?.(TAGS));
    new MutationObserver((records) => {
      this.#followRouter(records);
      if (records.some(hasTag)) this.#takeOver();
    }).observe(document, { childList: true, subtree: true });
  }

  /** Makes an imported sheet of the CSS that Vite applies under this id, and keeps it up to date. */
  follow(viteId: string, id: string): void {
    this.#followed.set(viteId, id);
    this.#takeOver();
  }

  /** Looks for tags to take over, in a microtask. Call it whenever a sheet has been imported. */
  schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      this.#takeOver();
    });
  }

  /**
   * Takes a sheet out of the document when a router has removed both the framework's tag and ours,
   * as one that swaps the whole head does. If only the framework's tag goes, the sheet stays.
   */
  #followRouter(records: MutationRecord[]): void {
    const removed = records.flatMap(({ removedNodes }) => [...removedNodes]);
    const gone = removed.flatMap((node) => (node.isConnected ? [] : (this.#taken.get(node) ?? [])));
    if (gone.length === 0) return;
    const ours = new Set(removed.map((node) => (node as Element).getAttribute?.(SHEET_ATTRIBUTE)));
    for (const id of gone) if (ours.has(id)) setOnPage(sheets.get(id) as RuntimeSheet, false);
  }

  #takeOver(): void {
    const tags = [...document.querySelectorAll(TAGS)].filter((tag) => tag.textContent !== TAKEN);
    if (tags.length === 0) return;
    const unknown = tags.map(keyOf).filter((key) => !this.#sheetIds.has(key));
    for (const key of unknown) this.#sheetIds.set(key, undefined);
    if (unknown.length > 0) this.#hot.send(TAGS_EVENT, unknown);

    const applied = new Set(this.#importedSheets());
    for (const sheet of applied) for (const each of sheet.imports) applied.add(each);
    const replaced = new Map<string, Element>();
    for (const tag of tags) {
      const followed = this.#followed.get(keyOf(tag));
      const id = this.#sheetIds.get(keyOf(tag)) ?? '';
      if (followed) sheets.use(sheets.define({ id: followed, css: tag.textContent }));
      else if (applied.has(sheets.get(id) as RuntimeSheet))
        replaced.set(id, replaced.get(id) ?? tag);
      else continue;
      silence(tag);
    }
    for (const [id, tag] of replaced) {
      this.#taken.set(tag, id);
      setOnPage(sheets.get(id) as RuntimeSheet, true);
    }
    if (replaced.size > 0) takePlaces(replaced);
  }
}
