import { availableParallelism } from 'node:os';
import path from 'node:path';
import { StyleError } from '../errors/style-error.ts';
import { type Reusable, type Unit, usedFiles } from '../link/unit.ts';
import type { Inputs } from '../read/inputs.ts';
import type { SheetSource } from '../read/source.ts';
import type { Resolver } from '../resolve/resolver.ts';
import type { CompileSettings } from '../settings.ts';
import { languageOf } from '../support/paths.ts';
import { describeTheme, type SassTheme, themesOf } from './options.ts';
import { inTheme } from './theme-error.ts';
import { type Replacement, ThemeResolver } from './theme-resolver.ts';

/** Runs `work` when the work that was given before it has ended. */
export type Queue = <T>(work: () => Promise<T>) => Promise<T>;

/** The methods of `Compiler` that `ThemeCompilers` calls. */
interface ThemeCompiler {
  compileOnce(
    source: SheetSource,
    inputs: Inputs,
    earlier?: Reusable,
    queue?: Queue,
  ): Promise<Unit>;
  expectEdits(): void;
  close(): Promise<void>;
}
type CreateCompiler = (settings: CompileSettings, resolver: Resolver) => ThemeCompiler;

/**
 * Caps the themes that compile at once, since waiting for Sass counts against a sheet's time limit.
 */
const THEMES_AT_ONCE = Math.max(availableParallelism(), 2);

/** Compiles a sheet that loads the first theme's file again for each other theme. */
export class ThemeCompilers {
  readonly #settings: CompileSettings;
  readonly #themes: SassTheme[];
  readonly #resolver: Resolver;
  readonly #create: CreateCompiler;
  /** A compiler for each theme, since a compiler caches which file each Sass load resolves to. */
  readonly #compilers = new Map<string, ThemeCompiler>();
  #expectsEdits = false;
  #isClosed = false;

  constructor(settings: CompileSettings, resolver: Resolver, create: CreateCompiler) {
    this.#settings = settings;
    this.#themes = themesOf(settings.sassThemes!);
    this.#resolver = resolver;
    this.#create = create;
  }

  /**
   * Waits for `compiling`, the sheet's compilation as written, which records its reads in `inputs`.
   * If the sheet loads the first theme's file, it is compiled with each other theme too, and the
   * result has a unit for each theme in `themes`.
   */
  async addThemes(compiling: Promise<Unit>, inputs: Inputs, earlier?: Reusable): Promise<Unit> {
    const unit = await compiling.catch((error: StyleError) => error);
    const firstTheme = this.#themes[0]!;
    const search = inputs.blank();
    const first = await this.#find(firstTheme, search).catch((error: unknown) => {
      inputs.include(search);
      throw error;
    });
    const isThemed = inputs.collect((part) => part.used).has(first);
    if (unit instanceof StyleError)
      throw isThemed && unit.reason.startsWith('Undefined') ? inTheme(unit, firstTheme) : unit;
    if (!isThemed) return unit;

    const all: string[] = [];
    for (const theme of this.#themes) all.push(await this.#find(theme, inputs));
    const queue = createQueue();
    const compile = (file: string, index: number): Promise<Unit> =>
      this.#compile(
        unit.source,
        { first, file, all },
        inputs,
        earlier?.themes?.[index],
        queue,
      ).catch((error: StyleError) => Promise.reject(inTheme(error, this.#themes[index]!)));
    const themes = [unit];
    while (themes.length < all.length) {
      const start = themes.length;
      const files = all.slice(start, start + THEMES_AT_ONCE);
      const runs = files.map((file, offset) => compile(file, start + offset));
      // Wait for all runs even if one fails, so that `inputs` holds every file that they read.
      await Promise.allSettled(runs);
      themes.push(...(await Promise.all(runs)));
    }
    const processed = {
      ...unit.processed,
      links: themes.flatMap((each) => each.processed.links),
      hasGlobalRules: themes.some((each) => each.processed.hasGlobalRules),
    };
    const processInputs = inputs.blank();
    for (const each of themes)
      for (const part of [each.preprocessInputs, each.processInputs]) processInputs.include(part);
    return { ...unit, processed, processInputs, themes };
  }

  expectEdits(): void {
    this.#expectsEdits = true;
    for (const compiler of this.#compilers.values()) compiler.expectEdits();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#compilers.values()].map((compiler) => compiler.close()));
  }

  /** The real path of a theme's file. */
  async #find(theme: SassTheme, inputs: Inputs): Promise<string> {
    const { root } = this.#settings;
    const fail = (code: 'not-found' | 'config', reason: string): never => {
      const place = { file: path.resolve(root, theme.file) };
      throw new StyleError(code, `"sassThemes" has ${describeTheme(theme)}. ${reason}`, place);
    };
    const file = await this.#resolver
      .find(theme.file, path.join(root, 'index.html'), 'use', inputs)
      .catch((error: Error) => fail('config', error.message));
    return file ?? fail('not-found', this.#resolver.describeMiss(theme.file, root));
  }

  async #compile(
    given: SheetSource,
    replacement: Replacement,
    inputs: Inputs,
    earlier: Reusable | undefined,
    queue: Queue,
  ): Promise<Unit> {
    if (this.#isClosed) throw new StyleError('closed', 'The style server is closed.', given);
    const { first, file } = replacement;
    // If the sheet is the first theme's file itself, compile this theme's file in its place.
    const source =
      given.file === first ? { ...given, file, language: languageOf(file) ?? 'scss' } : given;
    const reusable = earlier && usedFiles(earlier).has(file) ? earlier : undefined;
    const compiler = this.#compilerFor(replacement, inputs);
    const unit = await compiler.compileOnce(source, inputs, reusable, queue);
    if (usedFiles(unit).has(file)) return unit;
    const reason = `Only a file that Sass's @use, @forward or @import finds on the disk can be replaced. This sheet gets the first theme's in another way.`;
    throw new StyleError('config', reason, given);
  }

  #compilerFor(replacement: Replacement, disk: Inputs): ThemeCompiler {
    const key = JSON.stringify(replacement);
    let compiler = this.#compilers.get(key);
    if (compiler) return compiler;
    const resolver = new ThemeResolver(this.#settings, replacement);
    const given = this.#settings.sass;
    const scss = resolver.adaptImporters(given.scss, disk.blank());
    const sass =
      given.sass === given.scss ? scss : resolver.adaptImporters(given.sass, disk.blank());
    const settings = { ...this.#settings, sass: { scss, sass }, sassThemes: undefined };
    this.#compilers.set(key, (compiler = this.#create(settings, resolver)));
    if (this.#expectsEdits) compiler.expectEdits();
    return compiler;
  }
}

function createQueue(): Queue {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
