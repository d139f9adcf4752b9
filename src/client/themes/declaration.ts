import {
  DECLARATION_ATTRIBUTE,
  DEFAULT_STORAGE_KEY,
  type ThemeDeclaration,
} from '../../shared/themes.ts';
import { configure } from '../index.ts';

/** What the page's theme tags declare, unless that is a set of themes with another storage key. */
export const readDeclaration = (storageKey?: string): ThemeDeclaration | undefined => {
  const script = globalThis.document?.querySelector<HTMLElement>(`[${DECLARATION_ATTRIBUTE}]`);
  if (!script) return undefined;
  if (script.nonce) configure({ nonce: script.nonce });
  const declaration = JSON.parse(script.getAttribute(DECLARATION_ATTRIBUTE)!) as ThemeDeclaration;
  return !storageKey || storageKey === (declaration.storageKey ?? DEFAULT_STORAGE_KEY)
    ? declaration
    : undefined;
};
