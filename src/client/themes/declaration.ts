import {
  DECLARATION_ATTRIBUTE,
  DEFAULT_STORAGE_KEY,
  FIRST_PAINT_ATTRIBUTE,
  PAINTERS_KEY,
  type Painter,
  type ThemeDeclaration,
} from '../../shared/themes.ts';
import { configure } from '../index.ts';
import { hasDom } from '../nodes.ts';

const KEY = Symbol.for(PAINTERS_KEY);

const findScripts = (): HTMLElement[] =>
  hasDom() ? [...document.querySelectorAll<HTMLElement>(`[${DECLARATION_ATTRIBUTE}]`)] : [];

/**
 * Gives the runtime the nonce of the page's theme tags, so that its elements pass a Content
 * Security Policy without the app passing the nonce again.
 */
export function borrowNonce(): void {
  const nonce = findScripts()[0]?.nonce;
  if (nonce) configure({ nonce });
}

/** Returns the `Painter` of each first-paint script that has run, by storage key, in page order. */
export const painters = (): Map<string, Painter> =>
  (document as { [KEY]?: Map<string, Painter> })[KEY] ?? new Map();

/**
 * Returns the options that the page's theme tags declare for `storageKey`, which defaults to the
 * first tag's key.
 */
export function readDeclaration(storageKey?: string): ThemeDeclaration | undefined {
  let found: ThemeDeclaration | undefined;
  for (const script of findScripts()) {
    const declaration = JSON.parse(script.getAttribute(DECLARATION_ATTRIBUTE)!) as ThemeDeclaration;
    const key = declaration.storageKey ?? DEFAULT_STORAGE_KEY;
    storageKey ??= key;
    // The last match wins, since a router may leave the tags of earlier pages before this page's.
    if (key === storageKey) found = declaration;
  }
  return found;
}

/**
 * Returns the `Painter` of the page's first-paint script. The script of version 0.1 registers none,
 * so one is made from the tags that it has added.
 */
export function findPainter(storageKey: string): Painter {
  const painter = painters().get(storageKey);
  const selector = `[${FIRST_PAINT_ATTRIBUTE}]`;
  return (
    painter ?? {
      tags: [...document.querySelectorAll<HTMLElement>(selector)],
      marks: [],
      paint() {},
    }
  );
}
