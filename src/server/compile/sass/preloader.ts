import { Batch } from './batch/batch.ts';
import { obstacleOf, BatchPlan, type Step, stepsOf } from './batch/plan.ts';
import type { SassEngine } from './engines/engine.ts';
import { isSameList } from './graph.ts';
import type { SassJob } from './run.ts';

/** The same modules have loaded before, so a run that takes this long is given up. */
const MAX_PRELOAD_MS = 10_000;

export interface StartedBatch {
  batch: Batch;
  abort: AbortController;
  outcomes: ReturnType<Batch['run']>;
}

/** A run that has loaded the modules of the sheet `like`, and waits for a sheet to compile. */
interface PausedRun extends StartedBatch {
  like: SassJob;
  modules: Step[];
  resume(sheet: [SassJob, Step]): void;
  cancel(reason: Error): void;
}

/**
 * Between saves, keeps a batch of one waiting just before its sheet, with the modules of the last
 * sheet loaded. The next edit to any sheet with those modules then pays for that sheet alone.
 */
export class Preloader {
  readonly #engine: SassEngine;
  #timer?: NodeJS.Timeout;
  #paused?: PausedRun;

  constructor(engine: SassEngine) {
    this.#engine = engine;
  }

  /** Starts a paused run for the job's modules after `delay`, unless it is called again before. */
  prepare(delay: number, jobOf: () => Promise<SassJob | undefined>): void {
    clearTimeout(this.#timer);
    const start = (): Promise<void> => jobOf().then((job) => job && this.#startPaused(job));
    this.#timer = setTimeout(() => void start().catch(() => {}), delay).unref();
  }

  /** Resumes the paused run with this sheet and returns it, if it has loaded just what the sheet needs. */
  take(job: SassJob, steps: Step[]): StartedBatch | undefined {
    const paused = this.#paused;
    if (!paused || !suits(paused, job, steps)) return undefined;
    this.#paused = undefined;
    paused.resume([job, steps.at(-1)!]);
    return paused;
  }

  /** Ends the paused run, so that its thread is free for another. */
  async cancel(): Promise<void> {
    const paused = this.#paused;
    this.#paused = undefined;
    paused?.cancel(new Error('Other modules are wanted.'));
    await paused?.outcomes.catch(() => {});
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  async #startPaused(like: SassJob): Promise<void> {
    const steps = stepsOf(like.entry);
    if (obstacleOf(like) || !like.inputs.isFresh()) return;
    if (this.#paused && suits(this.#paused, like, steps)) return;
    await this.cancel();
    if (this.#paused) return;

    const plan = new BatchPlan();
    plan.add(like, steps);
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort(), MAX_PRELOAD_MS).unref();
    let resume!: PausedRun['resume'];
    let cancel!: PausedRun['cancel'];
    const sheet = new Promise<[SassJob, Step]>((...settle) => ([resume, cancel] = settle));
    const batch = new Batch(plan, () => (clearTimeout(deadline), sheet));
    const outcomes = batch.run(this.#engine, abort.signal);
    this.#paused = { batch, abort, outcomes, like, modules: steps.slice(0, -1), resume, cancel };
    Promise.all([outcomes, sheet]).catch(() => {
      clearTimeout(deadline);
      if (this.#paused?.batch === batch) this.#paused = undefined;
    });
  }
}

/** Whether a paused run has the job's modules. An edited module is a new object, and does not match. */
function suits({ like, modules }: PausedRun, job: SassJob, steps: Step[]): boolean {
  return (
    job.options === like.options &&
    steps.length === modules.length + 1 &&
    modules.every((step, index) => isSameList(step, steps[index]!))
  );
}
