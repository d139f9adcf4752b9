import { STORAGE_VERSION, type StoredChoice } from '../../shared/themes.ts';

export const readChoice = (key: string): Partial<StoredChoice> => {
  try {
    const stored = JSON.parse(window.localStorage.getItem(key)!) as StoredChoice;
    if (stored.version === STORAGE_VERSION) return stored;
  } catch {
    // Storage that is blocked, empty or holds something else has no choice in it.
  }
  return {};
};

/** Never throws: where storage is blocked or full, the choice lasts as long as the page. */
export const writeChoice = (key: string, choice: string, css?: string | null): void => {
  try {
    window.localStorage.setItem(key, JSON.stringify({ version: STORAGE_VERSION, choice, css }));
  } catch {
    if (css) writeChoice(key, choice, null);
  }
};
