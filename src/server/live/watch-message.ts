import type { Watch, WatchMessage } from '../../shared/messages.ts';

/** Returns `data` as a `WatchMessage`, or undefined if it is malformed. */
export function parseWatchMessage(data: unknown): WatchMessage | undefined {
  const { type, watches, entries = [] } = Object(data) as Partial<WatchMessage>;
  const isWatch = (each: unknown): boolean => {
    const { as, path, hash = '' } = Object(each) as Partial<Watch>;
    return (
      ['sheet', 'link', 'inline', 'names'].includes(as!) &&
      typeof path === 'string' &&
      typeof hash === 'string'
    );
  };
  const isValid =
    type === 'watch' &&
    Array.isArray(watches) &&
    watches.every(isWatch) &&
    Array.isArray(entries) &&
    entries.every((each) => typeof each === 'string');
  return isValid ? { type, watches, entries } : undefined;
}
