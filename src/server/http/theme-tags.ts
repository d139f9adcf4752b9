import {
  DARK_QUERY,
  DECLARATION_ATTRIBUTE,
  FALLBACK_ATTRIBUTE,
  isAttributeName,
  SYSTEM,
  type ThemeDeclaration,
  type ThemeSettings,
} from '../../shared/themes.ts';
import { escapeHtml } from './escape.ts';
import { FIRST_PAINT_SCRIPT } from './first-paint.ts';

export interface ThemeTagOptions extends ThemeSettings {
  /** For a Content Security Policy: set on the script and on the elements that it makes. */
  nonce?: string;
}

const isText = (value: unknown): value is string => typeof value === 'string';
const isTable = (value: unknown): boolean =>
  typeof value === 'object' &&
  !Array.isArray(value) &&
  Object.values(value!).every((each) => each === undefined || isText(each));

const RULES: Record<keyof ThemeSettings, [isValid: (value: unknown) => boolean, wanted: string]> = {
  initial: [isText, `a theme's name or "${SYSTEM}"`],
  system: [isTable, `an object such as { light: 'day', dark: 'night' }`],
  attribute: [
    (value) => [value].flat().every(isAttributeName),
    `an attribute's name or a list of them`,
  ],
  values: [isTable, `an object such as { dark: 'night' }`],
  storageKey: [isText, 'a string'],
  cookie: [(value) => typeof value === 'boolean', 'true or false'],
  colorScheme: [isTable, `an object such as { sepia: 'light' }`],
  themeColor: [isTable, `an object such as { light: '#ffffff', dark: '#000000' }`],
  position: [(value) => value === 'first' || value === 'last', '"first" or "last"'],
  forced: [isText, `a theme's name`],
};

/** The options that a page declares together with its themes. */
export const THEME_OPTIONS = Object.keys(RULES) as (keyof ThemeSettings)[];

/**
 * Throws a TypeError for an invalid option. Given `names`, it also checks those, and that `initial`
 * and `forced` are among them.
 */
export function validateThemeOptions(options: ThemeSettings, names?: readonly string[]): void {
  for (const option of THEME_OPTIONS) {
    const value = options[option];
    const [isValid, wanted] = RULES[option];
    if (value === undefined || value === null || isValid(value)) continue;
    throw new TypeError(
      `The theme option "${option}" must be ${wanted}, not ${JSON.stringify(value)}.`,
    );
  }
  if (!names) return;
  if (!names.length) throw new TypeError('Declare at least one theme.');
  if (!names.every(isText)) throw new TypeError('A list of themes holds their names, as strings.');
  if (names.includes(SYSTEM)) throw new TypeError(`"${SYSTEM}" cannot be the name of a theme.`);
  for (const name of [options.initial, options.forced]) {
    if (name === undefined || name === SYSTEM || names.includes(name)) continue;
    throw new TypeError(`Unknown theme "${name}". The themes are: ${names.join(', ')}`);
  }
}

function tag(name: string, attributes: Record<string, string | undefined>): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escapeHtml(value)}"`,
  );
  return `<${name}${written.join('')}>`;
}

/** Returns the `<noscript>` that links the theme of a first visit, for pages without JavaScript. */
function fallback(
  urls: Record<string, string>,
  { forced, initial, system, nonce }: ThemeTagOptions,
): string {
  const urlOf = (name = ''): string | undefined =>
    Object.hasOwn(urls, name) ? urls[name] : undefined;
  const fixed = urlOf(forced ?? initial);
  const [light, dark] = (['light', 'dark'] as const).map(
    (scheme) => fixed ?? urlOf(system?.[scheme] ?? scheme) ?? Object.values(urls)[0],
  );
  const link = (href?: string, media?: string): string =>
    tag('link', { rel: 'stylesheet', href, media, nonce });
  const links =
    light === dark
      ? link(light)
      : link(light, `not all and ${DARK_QUERY}`) + link(dark, DARK_QUERY);
  return `<noscript ${FALLBACK_ATTRIBUTE}>${links}</noscript>`;
}

const isList = (value: unknown): value is readonly string[] => Array.isArray(value);

/**
 * The HTML that declares a page's themes, given their URLs by name, or only their names. Its script
 * paints the stored theme before any module runs, and downloads no other.
 */
export function renderThemeTags(
  themes: Record<string, string> | readonly string[],
  options: ThemeTagOptions = {},
  staysLast?: boolean,
): string {
  const file = isList(themes) && themes.find((name) => /\.(?:css|s[ac]ss)$/i.test(name));
  if (file)
    throw new TypeError(`A list of themes holds names. Give a file as { name: "${file}" }.`);
  validateThemeOptions(options, isList(themes) ? themes : Object.keys(themes));
  const declaration: ThemeDeclaration = {
    themes: isList(themes) ? Object.fromEntries(themes.map((name) => [name, null])) : themes,
    ...Object.fromEntries(THEME_OPTIONS.map((option) => [option, options[option]])),
    staysLast,
  };
  const script = tag('script', {
    nonce: options.nonce,
    [DECLARATION_ATTRIBUTE]: JSON.stringify(declaration),
  });
  return `${script}${FIRST_PAINT_SCRIPT}</script>${isList(themes) ? '' : fallback(themes, options)}`;
}
