import path from 'node:path';
import { build, type PageThemes } from '../build/build.ts';
import { MANIFEST_NAME } from '../build/manifest.ts';
import { Base } from '../http/base.ts';
import { checkOptions } from './check-options.ts';
import { themeFilesOf } from './theme-flags.ts';
import { withStore } from './with-store.ts';

const CLEAR_LINE = '\r\u001B[K';

interface BuildFlags {
  outDir: string;
  root: string;
  base: string;
  /** The values of `--theme`, each of the form `name=file`. */
  themes: string[];
}

/**
 * Runs `styleroots build`: builds `entries` into the output folder, and prints each file's size.
 */
export function runBuild(entries: string[], flags: BuildFlags): Promise<void> {
  const { outDir, root } = flags;
  const themes = themesOf(flags);
  const showProgress = (text: string): void =>
    void (process.stderr.isTTY && process.stderr.write(CLEAR_LINE + text));
  const print = (message: string): void => (showProgress(''), console.error(message));
  return withStore({ root, logger: { info() {}, warn: print, error: print } }, async (store) => {
    const started = performance.now();
    showProgress('Compiling…');
    const onProgress = (done: number, total: number): void =>
      showProgress(`Compiling… ${done} of ${total}`);
    const { files } = await build({ entries, outDir, onProgress }, store, themes).finally(() =>
      showProgress(''),
    );

    const rows = files.map(
      ({ path: name, size }) => [path.join(outDir, name), formatSize(size)] as const,
    );
    const width = Math.max(...rows.map(([name, size]) => name.length + size.length)) + 2;
    console.log(
      `Built in ${Math.round(performance.now() - started)} ms, and listed in ${path.join(outDir, MANIFEST_NAME)}:`,
    );
    for (const [name, size] of rows) console.log(`  ${name}${size.padStart(width - name.length)}`);
  });
}

function themesOf({ themes, base }: BuildFlags): PageThemes | undefined {
  checkOptions({ base });
  const files = themeFilesOf(themes);
  return files && { files, base: new Base(base).url };
}

function formatSize(bytes: number): string {
  return bytes < 1000 ? `${bytes} B` : `${(bytes / 1000).toFixed(1)} kB`;
}
