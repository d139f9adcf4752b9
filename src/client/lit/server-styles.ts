import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import { escapeStyleText } from '../css/escape.ts';
import type { Source } from '../source.ts';

const escapeAttribute = (text: string): string =>
  text.replace(/["&<]/g, (character) => `&#${character.charCodeAt(0)};`);

/**
 * Matches `url("file:…")`. On a server, a package's fonts and images have such URLs, and those
 * paths must not reach visitors.
 */
const FILE_URL = /url\("file:[^"]*"\)/g;

/**
 * Lists the sheets of a sheet or a group, each after its imports. A set of themes gives none,
 * because the server does not know the visitor's choice.
 */
function flatten(item: object): Source[] {
  if (Symbol.iterator in item) return [...(item as Iterable<Source>)].flatMap(flatten);
  return 'render' in item ? [...(item as Source).imports.flatMap(flatten), item as Source] : [];
}

/** Returns a sheet's `<style>` or `<link>`, with the id by which the runtime takes it over. */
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

/** Poses as one of a Lit element's styles on a server, where Lit reads only `cssText`. */
export class ServerStyles {
  #list: () => readonly object[];

  constructor(list: () => readonly object[]) {
    this.#list = list;
  }

  /**
   * Lit writes all styles into one `<style>`. This text closes that element and gives each sheet
   * its own tag, so that its `@import`s and media apply and the browser's runtime can take it over.
   */
  get cssText(): string {
    const tags = [...new Set(this.#list().flatMap(flatten))].map(tagOf).join('');
    // Lit appends `</style>`, so a final `<style>` is left open.
    return `</style>${tags}<style>`.replace(/<\/style><style>$/, '');
  }
}
