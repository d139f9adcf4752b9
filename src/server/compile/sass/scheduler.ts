import { availableParallelism } from 'node:os';
import type { Resolver } from '../resolver.ts';
import { StyleError } from '../style-error.ts';
import { compileAlone } from './alone.ts';
import { BatchFailure, canBatch, compileBatch, modulesOf } from './batch.ts';
import type { SassJob, SassOutput } from './job.ts';
import { SassProcess } from './process.ts';

const LANES = Math.min(Math.max(availableParallelism(), 2), 4);
const MAX_BATCH = 128;
/** Fewer sheets than this are not worth a second evaluation of what they share. */
const MIN_SPLIT = 16;
/** After this long with no sign of life, a run may be looping, and must not hold others up. */
const STALL_MS = 2000;

interface Waiting {
  job: SassJob;
  resolve(output: SassOutput): void;
  reject(error: unknown): void;
}

/** Runs Sass jobs: together where they arrive together and it is safe, otherwise alone. */
export class SassScheduler {
  readonly #sass: SassProcess;
  readonly #resolver: Resolver;
  readonly #timeout: number;
  /** Batchable jobs that wait for a lane. The longer they wait, the larger the batch. */
  readonly #pool: Waiting[] = [];
  /** Groups that are already decided. */
  readonly #runs: Waiting[][] = [];
  #busyLanes = 0;
  #isScheduled = false;

  constructor(root: string, resolver: Resolver, timeout: number) {
    this.#sass = new SassProcess(root);
    this.#resolver = resolver;
    this.#timeout = timeout;
  }

  compile(job: SassJob): Promise<SassOutput> {
    return new Promise((resolve, reject) => {
      if (canBatch(job)) this.#pool.push({ job, resolve, reject });
      else this.#runs.push([{ job, resolve, reject }]);
      this.#schedule();
    });
  }

  close(): Promise<void> {
    return this.#sass.close();
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      while (this.#busyLanes < LANES && this.#runs.length + this.#pool.length > 0) {
        const share = Math.ceil(this.#pool.length / (LANES - this.#busyLanes));
        const size = Math.min(MAX_BATCH, Math.max(share, MIN_SPLIT));
        void this.#occupyLane(this.#runs.shift() ?? this.#pool.splice(0, size));
      }
    });
  }

  async #occupyLane(group: Waiting[]): Promise<void> {
    const wanted = group.filter((waiting) => {
      if (!waiting.job.inputs.isFresh()) waiting.reject(superseded(waiting.job));
      return waiting.job.inputs.isFresh();
    });
    let holdsLane = true;
    this.#busyLanes++;
    const leaveLane = (): void => {
      if (holdsLane) this.#busyLanes--;
      holdsLane = false;
      this.#schedule();
    };
    if (wanted.length > 1) await this.#runBatch(wanted);
    else if (wanted[0]) await this.#runAlone(wanted[0], leaveLane);
    leaveLane();
  }

  async #runAlone({ job, resolve, reject }: Waiting, leaveLane: () => void): Promise<void> {
    const abort = new AbortController();
    const reason = `Sass did not finish within ${this.#timeout} ms. Look for a loop that never ends, or raise the "timeout" option.`;
    const deadline = setTimeout(
      () => abort.abort(new StyleError('timeout', reason, { file: job.entry.file })),
      this.#timeout,
    );
    const watchdog = setInterval(() => {
      leaveLane();
      if (!job.inputs.isFresh()) abort.abort(superseded(job));
    }, STALL_MS / 2);
    await compileAlone(job, this.#sass, this.#resolver, abort.signal).then(resolve, reject);
    clearTimeout(deadline);
    clearInterval(watchdog);
  }

  async #runBatch(group: Waiting[]): Promise<void> {
    const abort = new AbortController();
    const watchdog = setTimeout(() => abort.abort(), Math.min(STALL_MS, this.#timeout));
    try {
      const jobs = group.map((waiting) => waiting.job);
      const outputs = await compileBatch(jobs, this.#sass, this.#resolver, abort.signal, () =>
        watchdog.refresh(),
      );
      for (const waiting of group) {
        const output = outputs.get(waiting.job);
        if (output) waiting.resolve(output);
        else this.#runs.push([waiting]);
      }
    } catch (error) {
      this.#split(group, error instanceof BatchFailure ? error : new BatchFailure(undefined));
    } finally {
      clearTimeout(watchdog);
    }
  }

  /** The suspects go alone, for an exact error. Those before them are known to be sound. */
  #split(group: Waiting[], { module }: BatchFailure): void {
    const isSuspect = ({ job }: Waiting): boolean => !module || modulesOf(job).includes(module);
    const first = group.findIndex(isSuspect);
    const others = [group.slice(0, first), group.slice(first).filter((each) => !isSuspect(each))];
    this.#runs.push(
      ...others.filter((run) => run.length > 0),
      ...group.filter(isSuspect).map((each) => [each]),
    );
  }
}

/** Never reaches a user: the store drops results whose inputs have changed. */
function superseded(job: SassJob): StyleError {
  return new StyleError('sass', 'The file changed while it was being compiled.', {
    file: job.entry.file,
  });
}
