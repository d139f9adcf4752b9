import { StyleError } from '../errors/style-error.ts';
import { compileAlone } from './alone.ts';
import { Batch } from './batch/batch.ts';
import { FEW } from './batch/foresight.ts';
import type { Doubt } from './batch/output.ts';
import { BatchPlan, type Step } from './batch/plan.ts';
import type { SassEngine } from './engines/locate.ts';
import type { Obstacle } from './graph.ts';
import type { Preloader, StartedBatch } from './preloader.ts';
import type { SassJob, SassOutput } from './run.ts';

/** After two of these with no progress, a run may be looping. One may only mean that Node was busy. */
const TICK_MS = 500;

export interface SassResult extends SassOutput {
  isBatched: boolean;
  obstacle?: Obstacle;
}

export interface Waiting {
  job: SassJob;
  steps: Step[];
  /** Set where it has to be compiled alone. */
  obstacle?: Obstacle;
  /** Why the last batch that it could have joined did not take it. */
  conflict?: Obstacle;
  resolve(result: SassResult): void;
  reject(error: unknown): void;
}

interface RunListener {
  /** Gets the groups that the run has left unsettled. */
  retry(group: Waiting[]): void;
  onDoubt(sheet: Waiting, doubt: Doubt): void;
  onStall(job: SassJob): void;
}

/** Takes a group of sheets through Sass, and guards the time. */
export class SassRunner {
  readonly #engine: SassEngine;
  readonly #preloader: Preloader;
  readonly #timeout: number;

  constructor(engine: SassEngine, preloader: Preloader, timeout: number) {
    this.#engine = engine;
    this.#preloader = preloader;
    this.#timeout = timeout;
  }

  async run(group: Waiting[], listener: RunListener): Promise<void> {
    const [first] = group as [Waiting];
    const { job, steps, obstacle, resolve, reject } = first;
    if (!obstacle) {
      const held = group.length === 1 && this.#preloader.take(job, steps);
      return this.#followBatch(held || this.#startBatch(group), group, listener);
    }
    const abort = new AbortController();
    const watch = this.#watch(
      () => (job.inputs.isFresh() ? listener.onStall(job) : abort.abort(superseded(job))),
      () => abort.abort(this.#timedOut(job)),
    );
    await compileAlone(job, this.#engine, abort.signal)
      .then((output) => resolve({ ...output, isBatched: false, obstacle }), reject)
      .finally(watch.stop);
  }

  #startBatch(group: Waiting[]): StartedBatch {
    const plan = new BatchPlan();
    for (const { job, steps } of group) plan.add(job, steps);
    const [batch, abort] = [new Batch(plan), new AbortController()];
    return { batch, abort, outcomes: batch.run(this.#engine, abort.signal) };
  }

  /** A batch that stalls goes on for the sheets that need the slow step, and lets the others go. */
  async #followBatch(
    { batch, abort, outcomes }: StartedBatch,
    all: Waiting[],
    { retry, onDoubt, onStall }: RunListener,
  ): Promise<void> {
    let group = all;
    const isSuspect = ({ job }: Waiting): boolean =>
      !!batch.plan.jobs.get(job)?.includes(batch.current!);
    const keepSuspects = (): void => {
      const others = batch.current ? group.filter((each) => !isSuspect(each)) : [];
      if (others.length === 0) return;
      retry(others);
      batch.release(others.map(({ job }) => job));
      group = group.filter((each) => !others.includes(each));
    };
    const watch = this.#watch(
      () => {
        keepSuspects();
        const wanted = group.find(({ job }) => job.inputs.isFresh());
        if (wanted) onStall(wanted.job);
        else abort.abort();
      },
      () => {
        keepSuspects();
        if (batch.current)
          for (const { job, reject } of group.splice(0)) reject(this.#timedOut(job));
        abort.abort();
      },
    );
    batch.onProgress = watch.restart;
    try {
      const results = await outcomes.finally(watch.stop);
      const doubted = new Map<Doubt, Waiting[]>();
      for (const waiting of group) {
        const outcome = results.get(waiting.job)!;
        if ('cause' in outcome) doubted.set(outcome, [...(doubted.get(outcome) ?? []), waiting]);
        else if (all.length > 1) waiting.resolve({ ...outcome, isBatched: true });
        else waiting.resolve({ ...outcome, isBatched: false, obstacle: waiting.conflict });
      }
      for (const [doubt, sheets] of doubted) {
        // By themselves, they may all begin with that module, which is then free to assign.
        const isMany = sheets.length > FEW && sheets.length < all.length;
        if (doubt.isOfSharing && isMany) retry(sheets);
        else for (const each of sheets) onDoubt(each, doubt);
      }
    } catch (error) {
      const { syscall, code, path: file } = error as NodeJS.ErrnoException;
      if (syscall && file) {
        const obstacle = { file, cause: `it cannot be written (${code})` };
        for (const each of group) retry([{ ...each, obstacle }]);
        return;
      }
      // The suspects go alone, for an exact error. Where there are none, halving finds them.
      const suspects = group.length === 1 ? group : group.filter(isSuspect);
      const cut = suspects[0] ? group.indexOf(suspects[0]) : group.length >> 1;
      for (const part of [group.slice(0, cut), group.slice(cut)]) {
        const others = part.filter((each) => !suspects.includes(each));
        if (others.length > 0) retry(others);
      }
      for (const each of suspects) {
        const { file } = batch.current?.at(-1) ?? each.job.entry;
        retry([{ ...each, obstacle: { file, cause: 'Sass failed on it in a batch' } }]);
      }
    }
  }

  #watch(onStall: () => void, onTimeout: () => void): { restart(): void; stop(): void } {
    let ticks = 0;
    const deadline = setTimeout(onTimeout, this.#timeout);
    const ticker = setInterval(() => ++ticks >= 2 && onStall(), TICK_MS);
    return {
      restart: () => ((ticks = 0), void deadline.refresh()),
      stop: () => (clearTimeout(deadline), clearInterval(ticker)),
    };
  }

  #timedOut(job: SassJob): StyleError {
    const reason = `Sass did not finish within ${this.#timeout} ms. Look for a loop that never ends, or raise the "timeout" option.`;
    return new StyleError('timeout', reason, { file: job.entry.file });
  }
}

/** Never reaches a user: the store drops results whose inputs have changed. */
export function superseded(job: SassJob): StyleError {
  return new StyleError('sass', 'The file changed while it was being compiled.', {
    file: job.entry.file,
  });
}
