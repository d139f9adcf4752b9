import { pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import type { Resolver } from '../resolve/resolver.ts';
import { type BatchRun, outputsOf, runScript } from './batch.ts';
import { type BatchLoader, type BatchScript, finderFor, useRule } from './batch-loader.ts';
import { isOnDisk, moduleOfStack, stampsOf } from './direct-loader.ts';
import type { SassModule } from './graph.ts';
import type { SassJob, SassOutput } from './job.ts';
import type { SassProcess } from './process.ts';

/** The run waits for our answer to this URL. With a scheme, stack traces would not name the file. */
const NEXT_SHEET = '/styleroots-next-sheet';
/** The same modules were quick a moment ago, so a run that takes this long has read a new loop. */
const MAX_PREPARATION_MS = 5000;

/**
 * A batch of one, begun before its sheet is known. It evaluates the modules that a job uses and
 * then waits, so that the next edit to any sheet with those modules pays for that sheet alone.
 */
export class Standby {
  readonly #options: SassJob['options'];
  readonly #modules: SassModule[];
  readonly #files: string[];
  readonly #stamps: string;
  readonly #abort = new AbortController();
  readonly #run: Promise<BatchRun | undefined>;
  #answer!: (sheet: URL | null) => void;
  #isWaiting = true;

  constructor(like: SassJob, sass: SassProcess, resolver: Resolver) {
    const modules = (this.#modules = [...like.entry.upstream]);
    this.#options = like.options;
    this.#files = modules.flatMap(({ outlines }) => [...outlines.keys()]);
    this.#stamps = stampsOf(this.#files);

    const next = new Promise<URL | null>((resolve) => (this.#answer = resolve));
    const deadline = setTimeout(() => this.#abort.abort(), MAX_PREPARATION_MS).unref();
    const find = finderFor(like, resolver);
    const findFileUrl: Sass.FileImporter<'async'>['findFileUrl'] = (url, context) => {
      if (url !== NEXT_SHEET) return find(url, context);
      clearTimeout(deadline);
      return next;
    };
    const script: BatchScript = {
      lines: [...modules.map((each, index) => useRule(each, index)), `@use "${NEXT_SHEET}";`, ''],
      importers: { importers: [{ findFileUrl }] },
      moduleAt: (stack) => moduleOfStack(modules, stack),
    };
    // Sass takes what an importer finds for a dependency, and must not silence the sheet for that.
    const compile: Parameters<typeof runScript>[2] = async (source, options) =>
      isOnDisk(modules)
        ? sass.compileIfRunning(source, { ...options, quietDeps: false }, this.#abort.signal)
        : undefined;
    this.#run = runScript(script, [like], compile)
      .catch(() => undefined)
      .finally(() => {
        this.#isWaiting = false;
        clearTimeout(deadline);
      });
  }

  /** A module is a new object after an edit, so this is false once one of them has changed. */
  suits({ entry: { upstream }, options }: SassJob): boolean {
    return (
      this.#isWaiting &&
      options === this.#options &&
      upstream.length === this.#modules.length &&
      upstream.every((module, index) => module === this.#modules[index])
    );
  }

  /** As `compileBatch`, for a job that it suits and that job's direct loader. */
  async finish(
    job: SassJob,
    loader: BatchLoader,
    signal: AbortSignal,
  ): Promise<Map<SassJob, SassOutput>> {
    signal.addEventListener('abort', () => this.#abort.abort());
    this.#isWaiting = false;
    this.#modules.push(job.entry);
    this.#answer(pathToFileURL(job.entry.file));
    const run = await this.#run;
    if (!run || stampsOf(this.#files) !== this.#stamps) throw new Error('The standby run failed.');
    return outputsOf(run, [job], loader);
  }

  cancel(): void {
    if (this.#isWaiting) this.#answer(null);
    this.#isWaiting = false;
  }
}
