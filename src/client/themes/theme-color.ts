// Sets `<meta name="theme-color">` for the current theme, in the same way as the first-paint
// script.
import { PAGE_COLOR_ATTRIBUTE, THEME_COLORS_KEY, type ThemeColors } from '../../shared/themes.ts';

const KEY = Symbol.for(THEME_COLORS_KEY);

/**
 * Records the colour that one set of themes wants, if any, and shows that of the last set that has
 * one. If none has, the page's own colour is restored.
 */
export function setThemeColor(storageKey: string, wanted?: string): void {
  const colors = ((document as { [KEY]?: ThemeColors })[KEY] ??= new Map());
  const color = [...colors.set(storageKey, wanted).values()].findLast(Boolean);
  const metas = [...document.querySelectorAll<HTMLMetaElement>('meta[name=theme-color]')];
  if (color && !metas.length) {
    const meta = Object.assign(document.createElement('meta'), { name: 'theme-color' });
    metas.push(document.head.appendChild(meta));
  }
  for (const meta of metas) {
    const original = meta.getAttribute(PAGE_COLOR_ATTRIBUTE);
    if (color) meta.setAttribute(PAGE_COLOR_ATTRIBUTE, original ?? meta.content);
    else meta.removeAttribute(PAGE_COLOR_ATTRIBUTE);
    if (!color && original === '') meta.remove();
    else meta.content = color || original || meta.content;
  }
}
