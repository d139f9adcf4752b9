import { createStore, del, get, keys, set, type UseStore } from 'idb-keyval';
import { STORAGE_VERSION } from '../../shared/themes.ts';

/** A visitor's own theme has only a name; a copy of a fetched theme also has its URL. */
export type ThemeKey = [name: string, url?: string];

/** Stores the CSS of themes in IndexedDB. A method that fails rejects, and never throws. */
export interface ThemeDatabase {
  list(): Promise<ThemeKey[]>;
  read(key: ThemeKey): Promise<string | undefined>;
  write(key: ThemeKey, css: string): Promise<void>;
  erase(key: ThemeKey): Promise<void>;
}

export const openDatabase = (storageKey: string): ThemeDatabase => {
  let store: UseStore | undefined;

  const run = async <Result>(operation: (store: UseStore) => Promise<Result>): Promise<Result> => {
    try {
      return await operation((store ??= createStore(`styleroots:${storageKey}`, 'themes')));
    } catch (error) {
      // Open a new store next time, since idb-keyval would keep a connection that failed or was
      // closed.
      store = undefined;
      throw error;
    }
  };
  const versioned = (key: ThemeKey): IDBValidKey => [STORAGE_VERSION, ...(key as string[])];

  return {
    list: async () =>
      (await run(keys<IDBValidKey[]>))
        .filter((key) => key[0] === STORAGE_VERSION)
        .map((key) => key.slice(1) as ThemeKey),
    read: (key) => run((store) => get<string>(versioned(key), store)),
    write: (key, css) => run((store) => set(versioned(key), css, store)),
    erase: (key) => run((store) => del(versioned(key), store)),
  };
};
