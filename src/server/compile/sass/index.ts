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
import { engineFor, type SassEngine } from './engines/locate.ts';
import { SassFinder } from './finder.ts';
import { SassGraph, type SassModule } from './graph.ts';
import { Preloader } from './preloader.ts';
import type { SassJob } from './run.ts';
import { SassRunner } from './runner.ts';
import { SassScheduler } from './scheduler.ts';

/** Left to the pages for showing an update, before modules are loaded for the next one. */
const AFTER_EDIT_MS = 150;
/** After a start or a round of many sheets, pages need the cores for longer. */
const AFTER_MANY_MS = 1000;

type Language = 'scss' | 'sass';
type Tools = { finder: SassFinder; graph: SassGraph };

export interface Preprocessed extends MappedCss {
  warnings: StyleWarning[];
  /** For a CSS Module: the partials whose own rules were copied into it. Found when it is first read. */
  copiedPartials: string[];
}

/** Sass source in, CSS out, with every place as it is in the user's files. */
export class SassCompiler {
  /** Whether idle time is used to make the next edit faster. */
  expectsEdits = false;
  readonly #options: CompileSettings['sass'];
  readonly #batches: boolean;
  readonly #tools: Record<Language, Tools>;
  readonly #engine: SassEngine;
  readonly #preloader: Preloader;
  readonly #scheduler: SassScheduler;
  readonly #timeLimit: TimeLimit;
  readonly #log: RoundLog;
  #lastScan: Promise<unknown> = Promise.resolve();
  #onTheirWay = 0;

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
    this.#engine = engineFor(root);
    this.#preloader = new Preloader(this.#engine);
    this.#scheduler = new SassScheduler(new SassRunner(this.#engine, this.#preloader, timeout));
    this.#timeLimit = new TimeLimit(timeout);
    this.#log = log;
  }

  async compile(
    source: string,
    { file, isScoped }: SheetSource,
    language: Language,
    inputs: Inputs,
  ): Promise<Preprocessed> {
    this.#onTheirWay++;
    const job = await this.#jobOf(source, file, language, inputs).finally(() => {
      // Sheets that are asked for in one turn of the event loop share a batch.
      if (--this.#onTheirWay === 0) setImmediate(() => this.#scheduler.dispatch());
    });
    const { text, entry } = job;
    const addedLines = text.endsWith(source)
      ? text.slice(0, text.length - source.length).split('\n').length - 1
      : 0;
    const unshift = <T extends { file: string; line?: number }>(place: T): T =>
      place.file === file && place.line && addedLines > 0
        ? { ...place, line: place.line > addedLines ? place.line - addedLines : undefined }
        : place;
    try {
      const { css, map, warnings, isBatched, obstacle } = await this.#scheduler.add(job);
      this.#log.count(isBatched ? 'in batches' : 'alone', obstacle);
      if (this.expectsEdits && !obstacle)
        this.#preloader.prepare(isBatched ? AFTER_MANY_MS : AFTER_EDIT_MS, () => job);
      const copied = once(() => (isScoped ? copiedPartials(entry, map) : []));
      return {
        css,
        maps: addedLines > 0 ? [lineMap(text, file, addedLines), map] : [map],
        warnings: warnings.map(unshift),
        get copiedPartials() {
          return copied();
        },
      };
    } catch (error) {
      if (!(error instanceof StyleError) || !error.line) throw error;
      const place = unshift({ ...error });
      throw new StyleError(
        error.code,
        error.reason + (place.line ? '' : ' (in additionalData)'),
        place,
      );
    }
  }

  /** For a sheet that needed no compiling, so that the first edit does not wait for Sass to start. */
  preload(source: () => string, file: string, language: Language, inputs: Inputs): void {
    if (this.expectsEdits)
      this.#preloader.prepare(AFTER_MANY_MS, () => this.#jobOf(source(), file, language, inputs));
  }

  /** What one of the functions in the user's Sass options says now. */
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

  async #jobOf(source: string, file: string, language: Language, inputs: Inputs): Promise<SassJob> {
    const options = this.#options[language];
    const { finder, graph } = this.#tools[language];
    const text = await this.#withAdditionalData(source, file, language);
    if (typeof options.additionalData === 'function') {
      inputs.hasUnknowns = true;
      const to = `additionalData ${language}`;
      inputs.answers.push({ to, specifier: source, importer: file, as: '', answer: digest(text) });
    }
    // One at a time, so that each module is described once, and a loop of modules is seen as one.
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

/** The partials whose own rules are in a sheet's CSS. */
function copiedPartials(entry: SassModule, map: StepMap): string[] {
  const suspects = [...entry.upstream, entry]
    .flatMap((module) => [...module.outlines])
    .filter(
      ([file, { mayEmitCss }]) => mayEmitCss && file !== entry.file && map.sources.includes(file),
    )
    .map(([file]) => file);
  if (suspects.length === 0) return suspects;
  // A value maps to the variable that holds it, so only what starts a line tells who wrote it.
  const writers = new Set(decode(map.mappings).map(([first]) => map.sources[first?.[1] ?? -1]));
  return suspects.filter((file) => writers.has(file));
}
