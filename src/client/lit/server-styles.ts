import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { escapeStyleText } from '../css/escape.ts';
import type { Source } from '../source.ts';

const escapeAttribute = (text: string): string =>
  text.replace(/["&<]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A package knows its fonts and images only by their place on the server's disk, which is no visitor's business. */
const FILE_URL = /url\("file:[^"]*"\)/g;

/** A sheet or a group as sheets, each after its imports. Themes give none: a server has no choice. */
function flatten(item: object): Source[] {
  if (Symbol.iterator in item) return [...(item as Iterable<Source>)].flatMap(flatten);
  return 'render' in item ? [...(item as Source).imports.flatMap(flatten), item as Source] : [];
}

/** The tag that the runtime takes for this sheet. */
function tagOf(sheet: Source): string {
  const { css } = sheet.render(undefined, true);
  const media = sheet.usedMedia && ` media="${escapeAttribute(sheet.usedMedia)}"`;
  const attributes = `${SHEET_ATTRIBUTE}="${escapeAttribute(sheet.id)}"${media}`;
  if (css !== undefined)
    return `<style ${attributes}>${escapeStyleText(css.replace(FILE_URL, 'none'))}</style>`;
  return sheet.href
    ? `<link rel="stylesheet" href="${escapeAttribute(sheet.href)}" ${attributes}>`
    : '';
}

/** Stands among an element's styles on a server, where Lit reads only `cssText`. */
export class ServerStyles {
  #list: () => readonly object[];

  constructor(list: () => readonly object[]) {
    this.#list = list;
  }

  /**
   * Lit writes all styles into one `<style>`. This ends it, so that each sheet has a tag of its own:
   * its `@import`s and media hold, and the browser's runtime takes it over like any other.
   */
  get cssText(): string {
    const tags = [...new Set(this.#list().flatMap(flatten))].map(tagOf).join('');
    // Lit's own end tag closes the last one.
    return `</style>${tags}<style>`.replace(/<\/style><style>$/, '');
  }
}
