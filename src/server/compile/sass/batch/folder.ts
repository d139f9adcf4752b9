import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { once } from '../../support/lazy.ts';
import type { SassModule } from '../graph.ts';
import type { WarningDetails } from '../run.ts';

const PREFIX = 'styleroots-sass-';
const COPY = /(styleroots-[\w-]+)\.(?:scss|sass|css)$/;
const FRAME = /^(.+?) (\d+):(\d+) /gm;

/** The user's file behind a copy. Lines are the same in both. Lines and columns count from 0. */
export interface Original {
  file: string;
  columnOf(line: number, column: number): number;
}

/**
 * A temporary folder with a copy of each module of a batch, whose loads name other copies. So Sass
 * asks Node nothing, which would take longer than compiling, and sees just what was fingerprinted.
 */
export class BatchFolder {
  readonly path = fs.mkdtempSync(path.join(tmpdir(), `${PREFIX}${process.pid}-`));
  /** Sass takes what it finds by a load path for a dependency, which `quietDeps` silences. */
  readonly loadPath = path.join(this.path, 'dependencies');
  readonly #originals = new Map<string, Original | undefined>();
  readonly #imported = new Map<SassModule, string>();

  constructor() {
    fs.mkdirSync(this.loadPath);
    void removeAbandonedFolders();
  }

  urlOf(name: string): URL {
    return pathToFileURL(path.join(this.path, name));
  }

  addHelper(name: string, text: string): void {
    this.#originals.set(name, undefined);
    fs.writeFileSync(path.join(this.path, `${name}.scss`), text);
  }

  /** `nameOf` gives the copy that a `@use` or `@forward` in it is to load. */
  addModule(
    name: string,
    { file, text, language, targets, isWhollyDependency }: SassModule,
    ending: string,
    nameOf: (target: SassModule) => string,
  ): void {
    const shifts: { line: number; from: number; by: number }[] = [];
    let [copy, copiedTo] = ['', 0];
    for (const [{ start, end, rule, namespace }, target] of targets) {
      const url = `"${rule === 'import' ? this.#import(target) : nameOf(target)}"`;
      const replacement = namespace ? `${url} as ${namespace}` : url;
      copy += text.slice(copiedTo, start) + replacement;
      copiedTo = end;
      const lines = copy.split('\n');
      const by = replacement.length - (end - start);
      shifts.push({ line: lines.length - 1, from: lines.at(-1)!.length, by });
    }
    const columnOf = (line: number, column: number): number =>
      shifts.reduce(
        (moved, shift) => (shift.line === line && shift.from <= column ? moved - shift.by : moved),
        column,
      );
    this.#originals.set(name, { file, columnOf });
    const folder = isWhollyDependency ? this.loadPath : this.path;
    fs.writeFileSync(
      path.join(folder, `${name}.${language}`),
      copy + text.slice(copiedTo) + ending,
    );
  }

  originalOf(url: string | URL): Original | undefined {
    return this.#originals.get(COPY.exec(String(url))?.[1] ?? '');
  }

  /** False if the scan has missed a load, or has taken something else for one. */
  isJustWhatWasLoaded(urls: URL[], mayLack: boolean): boolean {
    const names = urls.map(({ href }) => COPY.exec(href)?.[1] ?? '');
    const isWhole = mayLack || names.length === this.#originals.size;
    return isWhole && names.every((name) => this.#originals.has(name));
  }

  /** The same details, with places in the user's files. */
  translate({ span, stack, ...details }: WarningDetails): WarningDetails {
    const original = this.originalOf(span?.url ?? '');
    if (span && original) {
      const [start, end] = [span.start, span.end].map(({ offset, line, column }) => ({
        offset,
        line,
        column: original.columnOf(line, column),
      }));
      span = { ...span, url: pathToFileURL(original.file), start: start!, end: end! };
    }
    stack = stack?.replace(FRAME, (frame, url: string, line: string, column: string) => {
      const { file, columnOf } = this.originalOf(url) ?? {};
      return columnOf ? `${file} ${line}:${columnOf(+line - 1, +column - 1) + 1} ` : frame;
    });
    return { ...details, span, stack };
  }

  remove(): void {
    // On Windows, a virus scanner may still hold a file. A later start removes what is left.
    try {
      // A recursive `rmSync` looks at each file first, and takes twice as long.
      for (const folder of [this.loadPath, this.path]) {
        for (const name of fs.readdirSync(folder)) fs.unlinkSync(path.join(folder, name));
        fs.rmdirSync(folder);
      }
    } catch {}
  }

  /** A file that is imported runs in its importer's module, so one copy with no ending serves all. */
  #import(module: SassModule): string {
    if (!this.#imported.has(module)) {
      const name = `styleroots-imported-${this.#imported.size}`;
      this.#imported.set(module, name);
      this.addModule(name, module, '', () => '');
    }
    return this.#imported.get(module)!;
  }
}

/** A process that is killed leaves its folders behind. */
const removeAbandonedFolders = once(async () => {
  for (const name of await fs.promises.readdir(tmpdir()).catch(() => [])) {
    if (!name.startsWith(PREFIX) || isRunning(Number.parseInt(name.slice(PREFIX.length)))) continue;
    await fs.promises.rm(path.join(tmpdir(), name), { recursive: true }).catch(() => {});
  }
});

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
