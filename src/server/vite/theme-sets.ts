import { DEFAULT_STORAGE_KEY, type ThemeSettings } from '../../shared/themes.ts';
import { rejectUnknownOptions } from '../compile/errors/suggest.ts';
import { renderThemeTags, THEME_OPTIONS, validateThemeOptions } from '../http/theme-tags.ts';

/** A set of themes of which one is shown at a time, with the options for its first-paint script. */
export interface ThemeSet extends ThemeSettings {
  /** Stylesheets by theme name, relative to Vite's root, or only the names. */
  themes: Record<string, string> | readonly string[];
}

/** The plugin's options that declare sets. `themes` and `themeOptions` are the short form for one. */
interface SetOptions {
  themes?: ThemeSet['themes'];
  themeOptions?: ThemeSettings;
  themeSets?: readonly ThemeSet[];
}

export function themeSetsOf({ themes, themeOptions, themeSets = [] }: SetOptions): ThemeSet[] {
  return [...(themes ? [{ ...themeOptions, themes }] : []), ...themeSets];
}

/** Lists the name and file of every theme that has a stylesheet, in all sets. */
export function themeFiles(options: SetOptions): [name: string, file: string][] {
  return themeSetsOf(options).flatMap(({ themes }) =>
    Array.isArray(themes) ? [] : Object.entries(themes),
  );
}

/**
 * Returns the HTML tags that declare all sets. `urls` maps each file of `themeFiles` to its URL.
 */
export function themeTags(
  options: SetOptions,
  urls: Map<string, string>,
  nonce?: string,
  staysLast?: boolean,
): string {
  const tags = themeSetsOf(options).map(({ themes, ...settings }) => {
    const declared = Array.isArray(themes)
      ? themes
      : Object.fromEntries(Object.entries(themes).map(([name, file]) => [name, urls.get(file)!]));
    return renderThemeTags(declared, { ...settings, nonce }, staysLast);
  });
  return tags.join('');
}

export function validateThemeSets(options: SetOptions): void {
  const { themeOptions = {}, themeSets = [] } = options;
  rejectUnknownOptions('"themeOptions"', themeOptions, THEME_OPTIONS);
  validateThemeOptions(themeOptions);
  const hasThemes = (set?: ThemeSet): boolean => typeof set?.themes === 'object' && !!set.themes;
  if (!Array.isArray(themeSets) || !themeSets.every(hasThemes))
    throw new TypeError(
      `styleroots: "themeSets" must be a list such as [{ themes: ['light', 'dark'], storageKey: 'mode' }].`,
    );
  const keys = new Set<string>();
  for (const set of themeSetsOf(options)) {
    const { themes } = set;
    const key = set.storageKey ?? DEFAULT_STORAGE_KEY;
    rejectUnknownOptions('a set of "themeSets"', set, ['themes', ...THEME_OPTIONS]);
    validateThemeOptions(set, Array.isArray(themes) ? themes : Object.keys(themes));
    if (keys.has(key))
      throw new TypeError(
        `styleroots: two sets of themes have the storageKey "${key}". Give each set its own.`,
      );
    keys.add(key);
  }
}
