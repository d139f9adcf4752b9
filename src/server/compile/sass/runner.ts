import { tmpdir } from 'node:os';
import { StyleError } from '../errors/style-error.ts';
import { compileAlone } from './alone.ts';
import { Batch } from './batch/batch.ts';
import { FEW } from './batch/predict.ts';
import type { RetryReason } from './batch/output.ts';
import { BatchPlan, type Step } from './batch/plan.ts';
import type { SassEngine } from './engines/engine.ts';
import type { Obstacle } from './graph.ts';
import type { Preloader, StartedBatch } from './preloader.ts';
import type { SassJob, SassOutput } from './run.ts';

/** A stall is counted in ticks of this length, so that a time when Node was busy counts as one. */
const TICK_MS = 500;

export interface SassResult extends SassOutput {
  isBatched: boolean;
  obstacle?: Obstacle;
}

/** A sheet in the queue, with the promise that `SassScheduler.add` returned for it. */
export interface Waiting {
  job: SassJob;
  steps: Step[];
  /** Set where the sheet has to be compiled alone. */
  obstacle?: Obstacle;
  /** Why the last batch that it could have joined did not take it. */
  conflict?: Obstacle;
  resolve(result: SassResult): void;
  reject(error: unknown): void;
}

interface RunListener {
  /** Queues a group of sheets that the run has not finished. */
  retry(group: Waiting[]): void;
  /** Queues a sheet whose output the batch could not vouch for. */
  onUnsure(sheet: Waiting, reason: RetryReason): void;
  /** Tells that the run may be looping in this sheet. */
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
    const resumed = !obstacle && group.length === 1 && this.#preloader.take(job, steps);
    if (resumed) return this.#followBatch(resumed, group, listener);
    if (this.#engine.hasCostlyLanes) await this.#preloader.cancel();
    if (!obstacle) return this.#followBatch(this.#startBatch(group), group, listener);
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

  /**
   * Settles the sheets of a batch. If it stalls, the sheets that do not need the slow step are
   * queued again.
   */
  async #followBatch(
    { batch, abort, outcomes }: StartedBatch,
    all: Waiting[],
    { retry, onUnsure, onStall }: RunListener,
  ): Promise<void> {
    let group = all;
    const needsCurrentStep = ({ job }: Waiting): boolean =>
      !!batch.plan.jobs.get(job)?.includes(batch.current!);
    const releaseOthers = (): void => {
      const others = batch.current ? group.filter((each) => !needsCurrentStep(each)) : [];
      if (others.length === 0) return;
      retry(others);
      batch.release(others.map(({ job }) => job));
      group = group.filter((each) => !others.includes(each));
    };
    const watch = this.#watch(
      () => {
        releaseOthers();
        const wanted = group.find(({ job }) => job.inputs.isFresh());
        if (wanted) onStall(wanted.job);
        else abort.abort();
      },
      () => {
        releaseOthers();
        if (batch.current)
          for (const { job, reject } of group.splice(0)) reject(this.#timedOut(job));
        abort.abort();
      },
    );
    batch.onProgress = watch.restart;
    try {
      const results = await outcomes.finally(watch.stop);
      const byReason = new Map<RetryReason, Waiting[]>();
      for (const waiting of group) {
        const outcome = results.get(waiting.job)!;
        if ('cause' in outcome) byReason.set(outcome, [...(byReason.get(outcome) ?? []), waiting]);
        else if (all.length > 1) waiting.resolve({ ...outcome, isBatched: true });
        else waiting.resolve({ ...outcome, isBatched: false, obstacle: waiting.conflict });
      }
      for (const [reason, sheets] of byReason) {
        // In a batch of their own, these sheets may all begin with that module, which may then assign.
        const isMany = sheets.length > FEW && sheets.length < all.length;
        if (reason.needsOwnCopy && isMany) retry(sheets);
        else for (const each of sheets) onUnsure(each, reason);
      }
    } catch (error) {
      const { syscall, code } = error as NodeJS.ErrnoException;
      if (syscall) {
        const obstacle = {
          file: tmpdir(),
          cause: `the temporary folder cannot be written (${code})`,
        };
        for (const each of group) retry([{ ...each, obstacle }]);
        return;
      }
      // Sheets that need the failed step go alone, for an exact error. With no such step, the group
      // is halved.
      const suspects = group.length === 1 ? group : group.filter(needsCurrentStep);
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
    const ticker = setInterval(
      () => ++ticks * TICK_MS >= this.#engine.stallMs && onStall(),
      TICK_MS,
    );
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

/**
 * The error for a sheet that changed while it waited. No user sees it: the store drops results
 * whose inputs have changed.
 */
export function superseded(job: SassJob): StyleError {
  return new StyleError('sass', 'The file changed while it was being compiled.', {
    file: job.entry.file,
  });
}
