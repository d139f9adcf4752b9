import { Batch } from './batch/batch.ts';
import { obstacleOf, BatchPlan, type Step, stepsOf } from './batch/plan.ts';
import type { SassEngine } from './engines/locate.ts';
import { isSameList } from './graph.ts';
import type { SassJob } from './run.ts';

/** The same modules have loaded before, so a run that takes this long is given up. */
const MAX_PRELOAD_MS = 10_000;

export interface StartedBatch {
  batch: Batch;
  abort: AbortController;
  outcomes: ReturnType<Batch['run']>;
}

interface Held extends StartedBatch {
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
  #held?: Held;

  constructor(engine: SassEngine) {
    this.#engine = engine;
  }

  /** The last call counts, once `delay` has passed without another. */
  prepare(delay: number, jobOf: () => SassJob | Promise<SassJob>): void {
    clearTimeout(this.#timer);
    const start = async (): Promise<void> => this.#hold(await jobOf());
    this.#timer = setTimeout(() => void start().catch(() => {}), delay).unref();
  }

  /** The waiting run, set going with this sheet, if it has loaded just what the sheet needs. */
  take(job: SassJob, steps: Step[]): StartedBatch | undefined {
    const held = this.#held;
    if (!held || !suits(held, job, steps)) return undefined;
    this.#held = undefined;
    held.resume([job, steps.at(-1)!]);
    return held;
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #hold(like: SassJob): void {
    const steps = stepsOf(like.entry);
    if (obstacleOf(like) || !like.inputs.isFresh()) return;
    if (this.#held && suits(this.#held, like, steps)) return;
    this.#held?.cancel(new Error('Other modules are wanted.'));

    const plan = new BatchPlan();
    plan.add(like, steps);
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort(), MAX_PRELOAD_MS).unref();
    let resume!: Held['resume'];
    let cancel!: Held['cancel'];
    const sheet = new Promise<[SassJob, Step]>((...settle) => ([resume, cancel] = settle));
    const batch = new Batch(plan, () => (clearTimeout(deadline), sheet));
    const outcomes = batch.run(this.#engine, abort.signal);
    this.#held = { batch, abort, outcomes, like, modules: steps.slice(0, -1), resume, cancel };
    Promise.all([outcomes, sheet]).catch(() => {
      clearTimeout(deadline);
      if (this.#held?.batch === batch) this.#held = undefined;
    });
  }
}

/** A module is a new object after an edit, so this is false once one of them has changed. */
function suits({ like, modules }: Held, job: SassJob, steps: Step[]): boolean {
  return (
    job.options === like.options &&
    steps.length === modules.length + 1 &&
    modules.every((step, index) => isSameList(step, steps[index]!))
  );
}
