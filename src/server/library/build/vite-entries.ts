import { resolve } from 'node:path';
import type { ViteUserConfig } from '../bundler.ts';
import { libraryError, type LibraryOptions } from '../options.ts';
import { expandEntries } from './entries.ts';
import { Sources } from './sources.ts';

/**
 * Maps each expanded `entry` back to its patterns. A script may pass one config to several builds,
 * and each of them must expand the patterns again.
 */
const originalPatterns = new WeakMap<object, unknown>();

/**
 * Expands `build.lib.entry` before Vite chooses formats and file names by it, and before other
 * plugins read it. The config is changed in place, because Vite would merge a returned config with
 * the patterns instead of replacing them.
 */
export function expandLibEntry(config: ViteUserConfig, options: LibraryOptions): void {
  const { build } = config;
  if (!build?.lib || !build.lib.entry) return;
  if (build.rolldownOptions?.input ?? build.rollupOptions?.input) return;

  const { lib } = build;
  const patterns = originalPatterns.get(lib.entry as object) ?? lib.entry;
  const entry = expandEntries(patterns, new Sources(resolve(config.root ?? ''), options), options);
  if (
    typeof lib.fileName === 'string' &&
    !lib.fileName.includes('[name]') &&
    Object.keys(entry).length > 1
  ) {
    throw libraryError(
      `build.lib.fileName gives every entry the name "${lib.fileName}". ` +
        'Remove it, or rename entries with transformOutputPath.',
    );
  }
  originalPatterns.set(entry, patterns);
  build.lib = { ...lib, entry };
}
