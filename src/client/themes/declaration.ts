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

/** Lets the runtime's elements pass a policy for which only the theme tags have the nonce. */
export function borrowNonce(): void {
  const nonce = findScripts()[0]?.nonce;
  if (nonce) configure({ nonce });
}

/** The page's first-paint scripts that have run, by storage key, in the page's order. */
export const painters = (): Map<string, Painter> =>
  (document as { [KEY]?: Map<string, Painter> })[KEY] ?? new Map();

/** What the page's theme tags declare: those with this storage key or, without one, the first. */
export function readDeclaration(storageKey?: string): ThemeDeclaration | undefined {
  let found: ThemeDeclaration | undefined;
  for (const script of findScripts()) {
    const declaration = JSON.parse(script.getAttribute(DECLARATION_ATTRIBUTE)!) as ThemeDeclaration;
    const key = declaration.storageKey ?? DEFAULT_STORAGE_KEY;
    storageKey ??= key;
    // A router may leave the tags of earlier pages before those of this one.
    if (key === storageKey) found = declaration;
  }
  return found;
}

/** The page's first-paint script. That of version 0.1 paints once, and leaves no record. */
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
