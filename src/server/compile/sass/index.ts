// Compiles Sass. `SassCompiler.compile` takes a sheet's source, and returns its CSS, source maps and
// warnings, with every place as it is in the user's files. Sheets that are asked for together share
// one run of Sass, a batch, and each gets the CSS that it would get alone.
import { decode } from '@jridgewell/sourcemap-codec';
import { lineMap, type MappedCss, type StepMap } from '../css/mapped-css.ts';
import { StyleError, type StyleWarning } from '../errors/style-error.ts';
import type { Inputs, Question } from '../read/inputs.ts';
import { LONG_CHAIN, MAX_DEPTH } from '../read/limits.ts';
import type { SheetSource } from '../read/source.ts';
import type { Resolver } from '../resolve/resolver.ts';
import type { CompileSettings } from '../settings.ts';
import { digest } from '../support/hash.ts';
import { once } from '../support/lazy.ts';
import { toSlashes } from '../support/paths.ts';
import type { RoundLog } from '../support/round-log.ts';
import { TimeLimit } from '../support/time-limit.ts';
import type { SassEngine } from './engines/engine.ts';
import {
  adviceToInstallEmbedded,
  isTiedToPackage,
  locateSass,
  refuseOldSass,
  type SassPackage,
} from './engines/locate.ts';
import { SassProcess } from './engines/process.ts';
import { SassWorkers } from './engines/workers.ts';
import { SassFinder } from './finder.ts';
import { SassGraph, type SassModule } from './graph.ts';
import { Preloader } from './preloader.ts';
import type { SassJob } from './run.ts';
import { SassRunner } from './runner.ts';
import { SassScheduler } from './scheduler.ts';
import { rebasePartialUrls, type SourceRewriter } from './urls.ts';

/** Preloading waits this long after an edit, so that pages can show the update first. */
const AFTER_EDIT_MS = 150;
/** Preloading waits this long after a start or a batch, when pages need the cores for longer. */
const AFTER_MANY_MS = 1000;
/** Once the `sass` package has worked this long at a stretch, `sass-embedded` is recommended. */
const SLOW_SASS_MS = 3000;

type Language = 'scss' | 'sass';
type Tools = { finder: SassFinder; graph: SassGraph };

export interface Preprocessed extends MappedCss {
  warnings: StyleWarning[];
  /** For a CSS Module: the partials whose own rules were copied into it. Found when it is first read. */
  copiedPartials: string[];
}

export class SassCompiler {
  /** Whether idle time is used to make the next edit faster. */
  expectsEdits = false;
  readonly #options: CompileSettings['sass'];
  readonly #batches: boolean;
  readonly #tools: Record<Language, Tools>;
  readonly #package: SassPackage;
  readonly #engine: SassEngine;
  readonly #preloader: Preloader;
  readonly #scheduler: SassScheduler;
  readonly #timeLimit: TimeLimit;
  readonly #log: RoundLog;
  #lastScan: Promise<unknown> = Promise.resolve();
  /** How many sheets are being scanned, and how many wait for Sass. */
  #scanning = 0;
  #compiling = 0;
  #mayAdvise: boolean;

  constructor(
    { root, sass, batches, timeout }: CompileSettings,
    resolver: Resolver,
    log: RoundLog,
  ) {
    const toolsFor = (language: Language): Tools => {
      const finder = new SassFinder(language, sass[language], resolver);
      return { finder, graph: new SassGraph(finder) };
    };
    const scss = toolsFor('scss');
    this.#tools = { scss, sass: sass.sass === sass.scss ? scss : toolsFor('sass') };
    this.#options = sass;
    this.#batches = batches;
    this.#package = locateSass(root, Object.values(sass));
    const { name, file } = this.#package;
    this.#engine = name === 'sass' ? new SassWorkers(file) : new SassProcess(file);
    this.#mayAdvise = !Object.values(sass).some(isTiedToPackage);
    this.#preloader = new Preloader(this.#engine);
    this.#scheduler = new SassScheduler(
      new SassRunner(this.#engine, this.#preloader, timeout),
      this.#engine.lanes,
    );
    this.#timeLimit = new TimeLimit(timeout);
    this.#log = log;
  }

  async compile(
    source: string,
    { file, isScoped }: SheetSource,
    language: Language,
    inputs: Inputs,
  ): Promise<Preprocessed> {
    refuseOldSass(this.#package);
    this.#scanning++;
    const job = await this.#jobOf(source, file, language, inputs).finally(() => {
      // Sheets that are asked for in one turn of the event loop share a batch.
      if (--this.#scanning === 0) setImmediate(() => this.#scheduler.dispatch());
    });
    const { text, entry } = job;
    const addedLines = text.endsWith(source)
      ? text.slice(0, text.length - source.length).split('\n').length - 1
      : 0;
    const withoutAddedLines = <T extends { file: string; line?: number }>(place: T): T =>
      place.file === file && place.line && addedLines > 0
        ? { ...place, line: place.line > addedLines ? place.line - addedLines : undefined }
        : place;
    this.#compiling++;
    try {
      const { css, map, warnings, isBatched, obstacle } = await this.#scheduler.add(job);
      this.#log.count(isBatched ? 'in batches' : 'alone', obstacle);
      if (!obstacle) this.#preloadAfter(isBatched ? AFTER_MANY_MS : AFTER_EDIT_MS, async () => job);
      const copied = once(() => (isScoped ? copiedPartials(entry, map) : []));
      return {
        css: await rebasePartialUrls(css, file, inputs, (rewrite) => this.#rerun(job, rewrite)),
        maps: addedLines > 0 ? [lineMap(text, file, addedLines), map] : [map],
        warnings: [...warnings.map(withoutAddedLines), ...this.#takeAdvice()],
        get copiedPartials() {
          return copied();
        },
      };
    } catch (error) {
      if (!(error instanceof StyleError) || !error.line) throw error;
      const place = withoutAddedLines({ ...error });
      throw new StyleError(
        error.code,
        error.reason + (place.line ? '' : ' (in additionalData)'),
        place,
      );
    } finally {
      this.#compiling--;
    }
  }

  /**
   * Loads the modules of a sheet that came from the cache, so that the first edit does not wait for
   * them.
   */
  preload(source: () => string, file: string, language: Language, inputs: Inputs): void {
    this.#preloadAfter(AFTER_MANY_MS, () => this.#jobOf(source(), file, language, inputs));
  }

  /** Asks an importer or the `additionalData` function a noted question again. */
  async answer(question: Question): Promise<string> {
    const [, language, index] = question.to.split(' ') as [string, Language, string?];
    if (index) return this.#tools[language].finder.answer(question, Number(index));
    return digest(await this.#withAdditionalData(question.specifier, question.importer, language));
  }

  close(): Promise<void> {
    this.expectsEdits = false;
    this.#preloader.close();
    this.#timeLimit.close();
    return this.#engine.close();
  }

  #preloadAfter(delay: number, jobOf: () => Promise<SassJob>): void {
    if (!this.expectsEdits) return;
    // While sheets compile, a paused run would only take a core or a thread from them.
    this.#preloader.prepare(delay, async () => (this.#compiling === 0 ? jobOf() : undefined));
  }

  /** Compiles a sheet again with its partials changed, and keeps the messages from the user. */
  async #rerun(job: SassJob, rewrite: SourceRewriter): Promise<string> {
    const obstacle = { file: job.entry.file, cause: 'a url() that could name two files' };
    const options = { ...job.options, logger: undefined };
    const result = this.#scheduler.add({
      ...job,
      entry: { ...job.entry, obstacle },
      options,
      rewrite,
    });
    this.#scheduler.dispatch();
    return (await result).css;
  }

  /** Returns the advice to install sass-embedded, the first time that Sass has been slow. */
  #takeAdvice(): StyleWarning[] {
    const isSlow = this.#engine instanceof SassWorkers && this.#engine.busyMs > SLOW_SASS_MS;
    if (!isSlow || !this.#mayAdvise) return [];
    this.#mayAdvise = false;
    return [adviceToInstallEmbedded(this.#package)];
  }

  async #jobOf(source: string, file: string, language: Language, inputs: Inputs): Promise<SassJob> {
    const options = this.#options[language];
    const { finder, graph } = this.#tools[language];
    const text = await this.#withAdditionalData(source, file, language);
    if (typeof options.additionalData === 'function') {
      inputs.hasUnknowns = true;
      const to = `additionalData ${language}`;
      inputs.answers.push({ to, specifier: source, importer: file, as: '', answer: digest(text) });
    }
    // Sheets are scanned one at a time, so that each module is described once, and a loop of
    // modules is seen as one.
    const scan = this.#lastScan.then(() => {
      const work = graph.describeSheet({ file, text, language }, inputs.include(inputs.blank()));
      return this.#timeLimit.waitFor(work, 'Resolving', file);
    });
    this.#lastScan = scan.catch(() => {});
    const entry = await scan;
    if (entry.depth > MAX_DEPTH) throw new StyleError('limit', LONG_CHAIN, { file });
    if (!this.#batches) entry.obstacle = { file, cause: '"batches" is off' };
    return { text, entry, options, finder, inputs };
  }

  async #withAdditionalData(source: string, file: string, language: Language): Promise<string> {
    const { additionalData } = this.#options[language];
    if (typeof additionalData !== 'function')
      return additionalData ? `${additionalData}\n${source}` : source;
    const work = Promise.resolve(additionalData(source, toSlashes(file)));
    const result = await this.#timeLimit.waitFor(work, 'additionalData', file);
    return typeof result === 'string' ? result : result.content;
  }
}

/** Returns the partials whose own rules are in a sheet's CSS. */
function copiedPartials(entry: SassModule, map: StepMap): string[] {
  const candidates = [...entry.upstream, entry]
    .flatMap((module) => [...module.outlines])
    .filter(
      ([file, { mayEmitCss }]) => mayEmitCss && file !== entry.file && map.sources.includes(file),
    )
    .map(([file]) => file);
  if (candidates.length === 0) return candidates;
  // A value maps to the variable that holds it, so only what starts a line tells who wrote it.
  const writers = new Set(decode(map.mappings).map(([first]) => map.sources[first?.[1] ?? -1]));
  return candidates.filter((file) => writers.has(file));
}
