import {
  DARK_QUERY,
  DECLARATION_ATTRIBUTE,
  DEFAULT_ATTRIBUTE,
  DEFAULT_STORAGE_KEY,
  FIRST_PAINT_ATTRIBUTE,
  STORAGE_VERSION,
  SYSTEM,
  type ThemeDeclaration,
  type ThemeSettings,
} from '../../shared/themes.ts';
import { escapeHtml } from './escape.ts';

export interface ThemeTagOptions extends ThemeSettings {
  /** For a Content Security Policy: set on the script and on the elements that it makes. */
  nonce?: string;
}

// It reads its data from an attribute, so its text is the same on every page and holds no user's
// text. A link that a script inserts holds back painting only with `blocking`, which not every
// browser has, so while the parser runs the link is written instead.
const FIRST_PAINT_SCRIPT = `{
  const script = document.currentScript, html = document.documentElement,
    page = JSON.parse(script.getAttribute('${DECLARATION_ATTRIBUTE}')),
    isDeclared = (name) => Object.hasOwn(page.themes, name);
  let stored;
  try { stored = JSON.parse(localStorage.getItem(page.storageKey ?? '${DEFAULT_STORAGE_KEY}')) } catch {}
  if (stored?.version !== ${STORAGE_VERSION}) stored = {};
  const isOwn = (name) => name === stored.choice && !isDeclared(name) && typeof stored.css === 'string',
    scheme = matchMedia('${DARK_QUERY}').matches ? 'dark' : 'light',
    isChosen = (name) => name === '${SYSTEM}' || isDeclared(name) || isOwn(name),
    choice = [page.forced, stored.css === null ? '${SYSTEM}' : stored.choice, page.initial, '${SYSTEM}'].find(isChosen),
    name = choice === '${SYSTEM}' ? [page.system?.[scheme] ?? scheme, ...Object.keys(page.themes)].find(isDeclared) : choice,
    tag = document.createElement(isOwn(name) ? 'style' : 'link');
  html.setAttribute(page.attribute ?? '${DEFAULT_ATTRIBUTE}', name);
  html.style.colorScheme = { light: 'light', dark: 'dark', ...page.colorScheme }[name] ?? '';
  tag.setAttribute('${FIRST_PAINT_ATTRIBUTE}', name);
  if (script.nonce) tag.setAttribute('nonce', script.nonce);
  if (isOwn(name)) tag.textContent = stored.css;
  else tag.rel = 'stylesheet', tag.href = page.themes[name], tag.setAttribute('blocking', 'render');
  if (isOwn(name) || tag.blocking?.supports('render') || document.readyState !== 'loading')
    page.position === 'first' ? document.head.prepend(tag) : script.after(tag);
  else document.write(tag.outerHTML);
}`.replace(/\s*\n\s*/g, '');

function tag(name: string, attributes: Record<string, string | undefined>): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escapeHtml(value)}"`,
  );
  return `<${name}${written.join('')}>`;
}

/** The links that apply without JavaScript: the theme that a first visit would get. */
function fallbackLinks(
  { themes, forced, initial, system }: ThemeDeclaration,
  nonce?: string,
): string {
  const urlOf = (name = ''): string | undefined =>
    Object.hasOwn(themes, name) ? themes[name] : undefined;
  const fixed = urlOf(forced ?? initial);
  const [light, dark] = (['light', 'dark'] as const).map(
    (scheme) => fixed ?? urlOf(system?.[scheme] ?? scheme) ?? Object.values(themes)[0],
  );
  const link = (href?: string, media?: string): string =>
    tag('link', { rel: 'stylesheet', href, media, nonce });
  if (light === dark) return link(light);
  return link(light, `not all and ${DARK_QUERY}`) + link(dark, DARK_QUERY);
}

/**
 * The HTML that declares a page's themes, given their URLs by name. Its script paints the stored
 * theme before any module runs, and downloads no other.
 */
export function renderThemeTags(
  urls: Record<string, string>,
  options: ThemeTagOptions = {},
): string {
  const { nonce, initial, system, attribute, storageKey, colorScheme, position, forced } = options;
  const names = Object.keys(urls);
  if (!names.length) throw new TypeError('Declare at least one theme.');
  if (names.includes(SYSTEM)) throw new TypeError(`"${SYSTEM}" cannot be the name of a theme.`);
  for (const name of [initial, forced]) {
    if (name === undefined || name === SYSTEM || names.includes(name)) continue;
    throw new TypeError(`Unknown theme "${name}". The themes are: ${names.join(', ')}`);
  }

  const settings = { initial, system, attribute, storageKey, colorScheme, position, forced };
  const declaration: ThemeDeclaration = { themes: urls, ...settings };
  const script = tag('script', { nonce, [DECLARATION_ATTRIBUTE]: JSON.stringify(declaration) });
  return `${script}${FIRST_PAINT_SCRIPT}</script><noscript>${fallbackLinks(declaration, nonce)}</noscript>`;
}
