import { sheetFromText, sheetFromUrl, sheets } from '../index.ts';
import type { RuntimeSheet } from '../sheet.ts';
import type { RuntimeSheets } from '../sheets.ts';
import type { Sheet } from '../types.ts';
import { openDatabase } from './database.ts';
import type { ThemeOptions, ThemeSource } from './types.ts';

/** The app's themes by name; null for one that has no sheet. */
type Sources = Map<string, ThemeSource | null>;

/** Lists the app's and the visitor's themes, and loads their sheets. */
export interface Catalog {
  /** The visitor's themes, with their CSS where it has been read. */
  own: Map<string, string | undefined>;
  /**
   * Reads the names of the visitor's themes from IndexedDB into `own`, and deletes outdated copies
   * of fetched themes. Never rejects.
   */
  survey(): Promise<void>;
  /** Resolves to a sheet that can be applied with no further wait. */
  load(name: string): Promise<RuntimeSheet>;
  /** Records a visitor's theme in `own`, and updates its sheet wherever that is applied. */
  learn(name: string, css: string): Sheet;
  save(name: string, css: string): Promise<void>;
  discard(name: string): Promise<void>;
}

const ignore = (): undefined => {};

/**
 * Merges the themes that the page declares with those given to `createThemes`. A declared theme
 * that is given only by name keeps its declared sheet.
 */
export function mergeSources(
  declared: Record<string, string | null> = {},
  given: ThemeOptions['themes'] = {},
): Sources {
  const sources: Sources = new Map(Object.entries(declared));
  for (const [key, source] of Object.entries(given)) {
    if (!Array.isArray(given)) sources.set(key, source);
    else if (typeof source !== 'string') throw new TypeError('A list of themes holds their names');
    else if (!sources.has(source)) sources.set(source, null);
  }
  return sources;
}

export const createCatalog = (sources: Sources, storageKey: string): Catalog => {
  const database = openDatabase(storageKey);
  const own = new Map<string, string | undefined>();
  const urls = new Map<string, string>();
  for (const [name, source] of sources) if (typeof source === 'string') urls.set(name, source);

  const survey = async (): Promise<void> => {
    for (const key of (await database.list().catch(ignore)) ?? []) {
      const [name, url] = key;
      if (!url) {
        if (!sources.has(name)) own.set(name, own.get(name));
      } else if (!sources.has(name) || url !== (urls.get(name) ?? url)) {
        await database.erase(key).catch(ignore);
      }
    }
  };

  // Waits for a theme's sheet and saves a copy in IndexedDB. The copy is used only if the request
  // fails, because a URL without a hash may have new content.
  const fetchTheme = async (name: string, sheet: RuntimeSheet, url: string): Promise<void> => {
    urls.set(name, url);
    try {
      await sheet.ready;
    } catch (error) {
      const copy = await database.read([name, url]).catch(ignore);
      if (copy === undefined) throw error;
      return sheet._update(copy);
    }
    if (sheet.css !== undefined) database.write([name, url], sheet.css).then(survey, ignore);
  };

  const learn = (name: string, css: string): Sheet => {
    const sheet = sheetFromText(`${storageKey}/${name}`, css);
    own.set(name, css);
    return sheet;
  };

  const load = async (name: string): Promise<RuntimeSheet> => {
    const source = sources.get(name);
    if (source === null) return (sheets as RuntimeSheets)._createBlank();
    if (!source) {
      const css = own.get(name) ?? (await database.read([name]));
      if (css === undefined) throw new Error(`The theme "${name}" has been removed`);
      return learn(name, css) as RuntimeSheet;
    }
    const result = typeof source === 'function' ? await source() : source;
    const value = (result as { default?: Sheet | string } | undefined)?.default ?? result;
    const sheet = (typeof value === 'string' ? sheetFromUrl(value) : value) as RuntimeSheet;
    if (!sheet?._claim) throw new TypeError(`The theme "${name}" is neither a sheet nor a URL`);
    if (sheet.href) await fetchTheme(name, sheet, typeof value === 'string' ? value : sheet.id);
    return sheet;
  };

  return {
    own,
    survey,
    load,
    learn,
    save: (name, css) => database.write([name], css),
    discard: (name) => database.erase([name]),
  };
};
