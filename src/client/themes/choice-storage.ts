import { STORAGE_VERSION, UNSAFE_IN_COOKIE_NAME, type StoredChoice } from '../../shared/themes.ts';

/**
 * Keeps the visitor's choice in localStorage, and optionally in a cookie. No method throws: where
 * storage is blocked or full, a choice lasts as long as the page.
 */
export interface ChoiceStorage {
  read(): Partial<StoredChoice>;
  write(choice: string, css?: string): void;
  /**
   * Writes the stored choice to the cookie, if one is used. This restores a missing cookie, and
   * makes it last another year.
   */
  renewCookie(): void;
}

const YEAR_IN_SECONDS = 365 * 24 * 60 * 60;

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function openChoiceStorage(key: string, usesCookie?: boolean): ChoiceStorage {
  const cookieStart = `${key.replace(UNSAFE_IN_COOKIE_NAME, encodeURIComponent)}=`;

  function readCookie(): Partial<StoredChoice> | undefined {
    const cookie = document.cookie.split('; ').find((each) => each.startsWith(cookieStart));
    return cookie ? { choice: decodeURIComponent(cookie.slice(cookieStart.length)) } : undefined;
  }

  function writeCookie(choice?: string): void {
    if (!usesCookie || !choice) return;
    attempt(() => {
      document.cookie = `${cookieStart}${encodeURIComponent(choice)};path=/;max-age=${YEAR_IN_SECONDS};samesite=lax`;
    });
  }

  function read(): Partial<StoredChoice> {
    const stored = attempt(() => JSON.parse(window.localStorage.getItem(key)!) as StoredChoice);
    if (stored?.version === STORAGE_VERSION) return stored;
    return (usesCookie && attempt(readCookie)) || {};
  }

  function store(choice: string, css?: string | null): true | undefined {
    return attempt(() => {
      window.localStorage.setItem(key, JSON.stringify({ version: STORAGE_VERSION, choice, css }));
      return true;
    });
  }

  return {
    read,
    write(choice, css) {
      writeCookie(choice);
      if (!store(choice, css) && css) store(choice, null);
    },
    renewCookie: () => writeCookie(read().choice),
  };
}
