import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import type { Inputs, Question } from '../read/inputs.ts';
import { fileAt } from '../resolve/file-rules.ts';
import type { Resolver } from '../resolve/resolver.ts';
import type { SassOptions } from '../settings.ts';
import { digest } from '../support/hash.ts';

export type Importer = Sass.Importer<'async'> | Sass.FileImporter<'async'>;
type Rule = 'use' | 'import';

/** Finds what Sass files load: beside the file, then by the user's importers, then by the resolver. */
export class SassFinder {
  readonly resolver: Resolver;
  readonly #language: string;
  readonly #importers: Importer[];
  readonly #loadPaths: string[] | undefined;

  constructor(language: string, options: SassOptions, resolver: Resolver) {
    this.#language = language;
    this.#importers = importersOf(options);
    this.#loadPaths = options.loadPaths;
    this.resolver = resolver;
  }

  async beside(url: string, from: string, as: Rule, inputs: Inputs): Promise<string | undefined> {
    const target = url.startsWith('file:') ? pathInUrl(url) : path.resolve(path.dirname(from), url);
    if (!target || url.startsWith('pkg:')) return undefined;
    return this.resolver.at(target, as, inputs, { specifier: url, importer: from });
  }

  /**
   * Finds a file by the user's importers and the resolver. Returns nothing if an importer has the
   * text itself.
   */
  async elsewhere(
    url: string,
    from: string,
    as: Rule,
    inputs: Inputs,
  ): Promise<string | undefined> {
    const context = { fromImport: as === 'import', containingUrl: pathToFileURL(from) };
    for (const importer of this.importersFor(inputs)) {
      if (!('findFileUrl' in importer && importer.findFileUrl)) {
        if (await importer.canonicalize!(url, context)) return undefined;
        continue;
      }
      const found = await importer.findFileUrl(url, context);
      const file = found && fileAt(fileURLToPath(found), as, inputs);
      if (file) return file;
    }
    return this.resolver.elsewhere({ specifier: url, importer: from, as }, this.#loadPaths, inputs);
  }

  /** Wraps the user's importers, so that their answers are noted in `inputs`. */
  importersFor(inputs: Inputs): Importer[] {
    return this.#importers.map((importer, index) => {
      const ask = async <T>(as: string, url: string | URL, from?: URL | null): Promise<T> => {
        const to = `importer ${this.#language} ${index}`;
        const question = { to, as, specifier: String(url), importer: String(from ?? '') };
        const result = await call(importer, question);
        inputs.answers.push({ ...question, answer: summaryOf(result) });
        return result as T;
      };
      const find = (url: string, context: Sass.CanonicalizeContext): Promise<URL | null> =>
        ask(context.fromImport ? 'import' : 'use', url, context.containingUrl);
      if (importer.findFileUrl) return { findFileUrl: find };
      const { nonCanonicalScheme } = importer as Sass.Importer;
      return { nonCanonicalScheme, canonicalize: find, load: (url: URL) => ask('load', url) };
    });
  }

  /** Asks one of the user's importers a noted question again. */
  async answer(question: Question, index: number): Promise<string> {
    return summaryOf(await call(this.#importers[index]!, question));
  }
}

/** Returns the user's importers without any `NodePackageImporter`, since the resolver handles `pkg:`. */
export function importersOf({ importers = [] }: SassOptions): Importer[] {
  return importers.filter((each): each is Importer => 'findFileUrl' in each || 'load' in each);
}

async function call(
  importer: Importer,
  { as, specifier, importer: from }: Question,
): Promise<URL | Sass.ImporterResult | null> {
  if (as === 'load') return (importer as Sass.Importer<'async'>).load(new URL(specifier));
  const context = { fromImport: as === 'import', containingUrl: from ? new URL(from) : null };
  return (importer.findFileUrl ?? importer.canonicalize).call(importer, specifier, context);
}

const summaryOf = (result: unknown): string => digest(JSON.stringify(result ?? null));

/**
 * Returns the path of a URL that Sass has joined, in which `#` and `?` are unescaped. Returns nothing
 * if it is no path: on Windows, `@use '/src/a'` gives `file:///src/a`, which has no drive.
 */
function pathInUrl(url: string): string | undefined {
  try {
    return fileURLToPath(url.replace(/[#?]|%(?![\da-f]{2})/gi, encodeURIComponent));
  } catch {
    return undefined;
  }
}
