import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { isRelative } from '../../compile/support/paths.ts';
import { specifierBetween } from '../../emit/specifier.ts';
import type { LibraryOutput } from '../build/output.ts';
import type { Sources } from '../build/sources.ts';
import type { Alias } from '../bundler.ts';
import { rewriteDeclaration } from './declaration-imports.ts';

const DECLARATION = /\.d\.[cm]?ts$/;
const SCRIPT = /\.[cm]?[jt]sx?$/;
const MAP_COMMENT = /^\/\/# sourceMappingURL=.*$/m;
/** The last line of each copy that `writeFor` makes, by which a later build knows to ignore it. */
const COPY_MARK = '// Copied by styleroots for this module format.\n';

/**
 * The declaration files that a tool such as tsc wrote to one folder. A module is known by its stem:
 * its path in that folder, without `.d.ts`.
 */
export class Declarations {
  readonly #folder: string;
  readonly #sources: Sources;
  readonly #aliases: readonly Alias[];
  /** For each stem, the text of its declaration files by extension, such as `.d.mts`. */
  readonly #modules = new Map<string, Map<string, string>>();

  constructor(folder: string, sources: Sources, aliases: readonly Alias[]) {
    this.#folder = folder;
    this.#sources = sources;
    this.#aliases = aliases;
    const ignore = '**/node_modules/**';
    for (const file of globSync('**/*.d.{ts,mts,cts}', { cwd: folder, ignore }).sort()) {
      const text = readFileSync(join(folder, file), 'utf8');
      if (text.endsWith(COPY_MARK)) continue;
      const stem = file.replace(DECLARATION, '');
      const texts = this.#modules.get(stem) ?? new Map<string, string>();
      this.#modules.set(stem, texts.set(file.slice(stem.length), text));
    }
  }

  get isEmpty(): boolean {
    return this.#modules.size === 0;
  }

  /**
   * Finds the stem of a source file's declarations. Tools mirror the source tree from `relative` or
   * from the root, and those that bundle declarations name them after the entry.
   */
  stemOf(source: string, entryName?: string): string | undefined {
    const paths = [this.#sources.mirror(source), this.#sources.name(source)];
    const stem = paths.map((path) => this.#find(path)).find(Boolean);
    return stem ?? (entryName === undefined ? undefined : this.#find(entryName));
  }

  /**
   * Writes every declaration into `output`, with the extension for its format. Imports among them
   * are rewritten to match, so that each leads to a declaration of the same format.
   */
  writeFor(output: LibraryOutput): void {
    const extension = declarationExtension(output);
    for (const [stem, texts] of this.#modules) {
      const file = join(output.dir, stem + extension);
      const inPlace = output.dir === this.#folder && texts.has(extension);
      const original = texts.get(extension) ?? texts.get('.d.ts') ?? [...texts.values()][0]!;
      const text = rewriteDeclaration(original, (specifier) => {
        const target = this.#resolve(specifier, stem);
        return target && specifierBetween(stem, target + scriptExtension(output));
      });
      if (inPlace && text === original) continue;
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(
        file,
        inPlace ? text : `${text.replace(MAP_COMMENT, '').trimEnd()}\n${COPY_MARK}`,
      );
    }
  }

  #find(path: string): string | undefined {
    // A component keeps its extension: its declarations are `Button.vue.d.ts`.
    const stems = [path.replace(SCRIPT, ''), path, posix.join(path, 'index')];
    return stems.find((stem) => this.#modules.has(stem));
  }

  #resolve(specifier: string, importer: string): string | undefined {
    if (isRelative(specifier)) return this.#find(posix.join(posix.dirname(importer), specifier));
    const alias = this.#aliases.find(({ find }) =>
      typeof find === 'string'
        ? `${specifier}/`.startsWith(`${find.replace(/\/$/, '')}/`)
        : find.test(specifier),
    );
    if (!alias) return undefined;
    const path = specifier.replace(alias.find, alias.replacement);
    // In Vite, an alias target that starts with a slash may be absolute, or relative to the root.
    return (
      this.stemOf(resolve(this.#sources.cwd, path)) ?? this.stemOf(join(this.#sources.cwd, path))
    );
  }
}

function scriptExtension({ entries }: LibraryOutput): string {
  const [file = ''] = entries.values();
  return /\.[cm]js$/.exec(file)?.[0] ?? '.js';
}

/**
 * Returns `.d.ts`, `.d.mts` or `.d.cts`, to match the output's scripts. TypeScript reads a
 * declaration's format from its extension, as Node does a script's.
 */
export const declarationExtension = (output: LibraryOutput): string =>
  `.d${scriptExtension(output).replace('js', 'ts')}`;
