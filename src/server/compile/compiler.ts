// This folder compiles one stylesheet. `Compiler` takes a `SheetSource` through Sass, PostCSS and
// CSS Modules scoping, and returns a `Unit`: its CSS, its exports and a record of the files read.
// `linkUnit` in link/link.ts then fills in the names that it takes from other sheets.
import type { MappedCss } from './css/mapped-css.ts';
import { withoutCharset } from './css/inline-imports.ts';
import type { Inputs, Question } from './read/inputs.ts';
import { locateError } from './errors/locate-error.ts';
import type { Scoped } from './modules/engine.ts';
import { scopeWithLightning } from './modules/lightning-engine.ts';
import { scopeWithPostcss } from './modules/postcss-engine.ts';
import { RoundLog } from './support/round-log.ts';
import { TimeLimit } from './support/time-limit.ts';
import { loadPostcssOptions } from './css/postcss-config.ts';
import { transformCss } from './css/transform.ts';
import { References } from './css/references.ts';
import { Resolver } from './resolve/resolver.ts';
import { type Preprocessed, SassCompiler } from './sass/index.ts';
import type { CompileSettings, PostcssOptions } from './settings.ts';
import { fileSource, type SheetSource } from './read/source.ts';
import { messageOf, StyleError, type StyleWarning } from './errors/style-error.ts';
import type { Processed, Reusable, Unit } from './link/unit.ts';
import { type Queue, ThemeCompilers } from './themes/theme-compilers.ts';

const isSass = (language: string): language is 'scss' | 'sass' =>
  language === 'scss' || language === 'sass';

/** Compiles sources to units. It keeps no results: `SheetStore` caches them. */
export class Compiler {
  readonly resolver: Resolver;
  readonly log: RoundLog;
  readonly #settings: CompileSettings;
  readonly #sass: SassCompiler;
  readonly #timeLimit: TimeLimit;
  readonly #themes: ThemeCompilers | undefined;
  #postcss?: Promise<PostcssOptions>;

  constructor(settings: CompileSettings, resolver = new Resolver(settings), log = new RoundLog()) {
    this.#settings = settings;
    this.resolver = resolver;
    this.log = log;
    this.#sass = new SassCompiler(settings, this.resolver, this.log);
    this.#timeLimit = new TimeLimit(settings.timeout);
    this.#themes =
      settings.sassThemes &&
      new ThemeCompilers(settings, resolver, (...own) => new Compiler(...own, log));
  }

  /**
   * Compiles a source, and reuses each half of `earlier` that is still valid. Every path read is
   * recorded in `inputs`, even on failure. Rejects only with a `StyleError`.
   */
  compile(source: SheetSource, inputs: Inputs, earlier?: Reusable): Promise<Unit> {
    const compiling = this.compileOnce(source, inputs, earlier?.themes?.[0] ?? earlier);
    return this.#themes?.addThemes(compiling, inputs, earlier) ?? compiling;
  }

  /**
   * Does the work of `compile` for one theme of `sassThemes`. The steps after Sass wait in `queue`,
   * because plugins keep state by file, and so must see one theme of a sheet at a time.
   */
  async compileOnce(
    source: SheetSource,
    inputs: Inputs,
    earlier?: Reusable,
    queue: Queue = (work) => work(),
  ): Promise<Unit> {
    let maps: MappedCss['maps'] = [];
    let text: string | undefined;
    const { host } = this.#settings;
    try {
      text = await host?.load(source, inputs);
      const isCurrent = earlier && earlier.text === text && earlier.preprocessInputs.isFresh();
      const preprocessInputs = inputs.include(
        isCurrent ? earlier.preprocessInputs : inputs.blank(),
      );
      const preprocessed = isCurrent
        ? earlier.preprocessed
        : await this.#preprocess(source, text, preprocessInputs);
      maps = preprocessed.maps;
      const { file, language } = source;
      if (isCurrent || !isSass(language))
        this.log.count(isCurrent ? 'from the cache' : 'without Sass');
      if (isCurrent && isSass(language))
        this.#sass.preload(
          () => text ?? inputs.blank().readText(file),
          file,
          language,
          inputs.blank(),
        );

      // The steps after Sass are skipped if Sass's output and their own inputs are unchanged.
      const { processed: before, processInputs: beforeInputs } = earlier ?? {};
      const isSameCss =
        isCurrent || (earlier?.preprocessed.css === preprocessed.css && !before?.dependsOnOrigins);
      const isReusable = isSameCss && before && beforeInputs?.isFresh();
      const processInputs = inputs.include(isReusable ? beforeInputs! : inputs.blank());
      const processed = isReusable
        ? before
        : await queue(() => this.#process(source, preprocessed, preprocessInputs, processInputs));
      return { source, text, preprocessed, preprocessInputs, processed, processInputs };
    } catch (error) {
      const fault =
        error instanceof StyleError ? error : new StyleError('plugin', messageOf(error), source);
      // Plugins and a bundler's resolver read files that `inputs` does not record. The store is
      // told so by `hasUnknowns`, and does not cache the failure.
      const isUntracked = ['plugin', 'postcss', 'config', host && 'not-found'].includes(fault.code);
      inputs.hasUnknowns ||= isUntracked || text !== undefined;
      if (isUntracked) inputs.look(fault.file);
      if (isUntracked && fault.code === 'not-found') this.resolver.forget();
      this.log.count('failed');
      throw locateError(fault, maps, source, text, inputs);
    }
  }

  /** Asks a recorded `Question` again, so that the disk cache can compare the answers. */
  answer(question: Question): Promise<string> {
    const isForSass = question.to !== 'bundler' && question.to !== 'plugins';
    return (isForSass ? this.#sass : this.resolver).answer(question);
  }

  postcssOptions(): Promise<PostcssOptions> {
    if (this.#settings.transformer === 'lightningcss') return Promise.resolve({});
    this.#postcss ??= loadPostcssOptions(this.#settings.postcss);
    // A failure to load the config is not cached, since its author is probably mending it.
    this.#postcss.catch(() => (this.#postcss = undefined));
    return this.#postcss;
  }

  /** Lets Sass preload modules while it is idle, so that the next edit compiles sooner. */
  expectEdits(): void {
    this.#sass.expectsEdits = true;
    this.#themes?.expectEdits();
  }

  async close(): Promise<void> {
    this.#timeLimit.close();
    this.log.flush();
    await Promise.all([this.#sass.close(), this.#themes?.close()]);
  }

  /** Turns a source into plain CSS, with Sass or, for another language, with the host. */
  async #preprocess(
    source: SheetSource,
    text: string | undefined,
    inputs: Inputs,
  ): Promise<Preprocessed> {
    const { file, language } = source;
    const { host } = this.#settings;
    let input: MappedCss = { css: text ?? inputs.readText(file), maps: [] };
    if (isSass(language)) return this.#sass.compile(input.css, source, language, inputs);
    if (host && language !== 'css') input = await host.preprocess(input.css, source, inputs);
    return { css: withoutCharset(input.css), maps: input.maps, warnings: [], copiedPartials: [] };
  }

  /** Runs the steps after Sass: the host's plugins, `transformCss` and CSS Modules scoping. */
  async #process(
    source: SheetSource,
    preprocessed: Preprocessed,
    sourceInputs: Inputs,
    inputs: Inputs,
  ): Promise<Processed> {
    const { host, modules, transformer } = this.#settings;
    const sassFiles = {
      [Symbol.iterator]: () => sourceInputs.collect((part) => part.used).values(),
    };
    const references = new References(
      source.file,
      sassFiles,
      this.#settings,
      this.resolver,
      inputs,
    );
    let input: MappedCss = { css: preprocessed.css, maps: [] };
    if (host) input = await host.transform('compiled', input, source, inputs);
    inputs.hasUnknowns ||= input.css !== preprocessed.css;
    references.origins.set(source.file, [...preprocessed.maps, ...input.maps]);

    const { warnings, ...plain } = await this.#transform(input, source, references, inputs);
    input = host ? await host.transform('processed', plain, source, inputs) : plain;

    const engine = transformer === 'lightningcss' ? scopeWithLightning : scopeWithPostcss;
    const scoped: Scoped =
      source.isScoped && modules
        ? await engine(input, source, this.#settings)
        : { ...input, exports: [], links: [], hasGlobalRules: true, warnings: [] };
    for (const link of scoped.links) link.file = await references.findSheet(link.file, link.place);
    return {
      ...scoped,
      warnings: [...warnings, ...scoped.warnings],
      dependsOnOrigins: references.dependsOnOrigins,
    };
  }

  async #transform(
    input: MappedCss,
    source: SheetSource,
    references: References,
    inputs: Inputs,
  ): Promise<MappedCss & { warnings: StyleWarning[] }> {
    const { transformer, lightningcss } = this.#settings;
    const postcss = await this.postcssOptions();
    const work = transformCss(input, {
      source,
      inputs,
      references,
      postcss,
      lightningcss: transformer === 'lightningcss' ? lightningcss : {},
      compileImport: (file) => this.#preprocess(fileSource(file, source.id), undefined, inputs),
    });
    return postcss.plugins?.length ? this.#timeLimit.waitFor(work, 'PostCSS', source.file) : work;
  }
}
