import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SassModule } from '../graph.ts';
import type { Load } from '../loads.ts';
import type { WarningDetails } from '../run.ts';
import { createTemporaryFolder, removeTemporaryFolder } from './cleanup.ts';
import { TAG } from './markers.ts';

const COPY = new RegExp(`(${TAG}-[\\w-]+)\\.(?:scss|sass|css)$`);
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
  readonly path = createTemporaryFolder();
  /** Sass takes what it finds by a load path for a dependency, which `quietDeps` silences. */
  readonly loadPath = path.join(this.path, 'dependencies');
  readonly #originals = new Map<string, Original | undefined>();
  /** The copies of imported files that load no module. Such a file has no state, so one copy serves all. */
  readonly #imported = new Map<SassModule, string>();
  #hasLoadPath = false;

  urlOf(name: string): URL {
    return pathToFileURL(path.join(this.path, name));
  }

  addHelper(name: string, text: string): void {
    this.#originals.set(name, undefined);
    fs.writeFileSync(path.join(this.path, `${name}.scss`), text);
  }

  /**
   * Copies a module, and the files that count as part of it. `endingIn` gives the text to append, in
   * a given syntax. `nameOf` gives the copy that a `@use` or `@forward` in its own text is to load.
   */
  addModule(
    name: string,
    module: SassModule,
    endingIn: (language: string) => string,
    nameOf: (target: SassModule) => string,
  ): void {
    const parts = new Map<SassModule, string>();
    const copyPart = (part: SassModule, isImported: boolean): string => {
      const isStateless = isImported && part.upstream.length + part.importedModules.length === 0;
      const [names, prefix] = isStateless ? [this.#imported, `${TAG}-imported`] : [parts, name];
      if (!names.has(part)) {
        names.set(part, `${prefix}-part${names.size}`);
        this.#write(names.get(part)!, part, '', (load, each) =>
          copyPart(each, load.rule === 'import'),
        );
      }
      return names.get(part)!;
    };
    if (module.isSelfContained)
      this.addHelper(name, `@use "${copyPart(module, false)}";${endingIn('scss')}`);
    else {
      this.#write(name, module, endingIn(module.language), ({ rule }, target) =>
        rule === 'import' ? copyPart(target, true) : nameOf(target),
      );
    }
  }

  originalOf(url: string | URL): Original | undefined {
    return this.#originals.get(COPY.exec(String(url))?.[1] ?? '');
  }

  /** Returns false if the scan has missed a load, or has taken something else for one. */
  isJustWhatWasLoaded(urls: URL[], mayLack: boolean): boolean {
    const names = urls.map(({ href }) => COPY.exec(href)?.[1] ?? '');
    const isWhole = mayLack || names.length === this.#originals.size;
    return isWhole && names.every((name) => this.#originals.has(name));
  }

  /** Returns the same details, with places in the user's files. */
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
    removeTemporaryFolder(this.path);
  }

  #write(
    name: string,
    { file, text, language, targets, isWhollyDependency }: SassModule,
    ending: string,
    nameOf: (load: Load, target: SassModule) => string,
  ): void {
    const shifts: { line: number; from: number; by: number }[] = [];
    let [copy, copiedTo] = ['', 0];
    for (const [load, target] of targets) {
      const { start, end, namespace } = load;
      const replacement = `"${nameOf(load, target)}"${namespace ? ` as ${namespace} ` : ''}`;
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
    if (isWhollyDependency && !this.#hasLoadPath) {
      fs.mkdirSync(this.loadPath);
      this.#hasLoadPath = true;
    }
    const copyFile = path.join(
      isWhollyDependency ? this.loadPath : this.path,
      `${name}.${language}`,
    );
    fs.writeFileSync(copyFile, copy + text.slice(copiedTo) + ending);
  }
}
