import { availableParallelism } from 'node:os';
import type { Resolver } from '../resolver.ts';
import { StyleError } from '../style-error.ts';
import { compileAlone } from './alone.ts';
import { BatchFailure, canBatch, compileBatch } from './batch.ts';
import { directLoader } from './direct-loader.ts';
import type { SassModule } from './graph.ts';
import type { SassJob, SassOutput } from './job.ts';
import { SassProcess } from './process.ts';
import { Stalls } from './stalls.ts';
import { trackingLoader } from './tracking-loader.ts';

const LANES = Math.min(Math.max(availableParallelism(), 2), 4);
const MAX_BATCH = 128;
/** Fewer sheets than this are not worth a second evaluation of what they share. */
const MIN_SPLIT = 16;
/** After this long with no sign of life, a run may be looping, and must not hold others up. */
const STALL_MS = 1000;
const TICK_MS = 100;
const DIRECT_TICKS = 15;

interface Waiting {
  job: SassJob;
  resolve(output: SassOutput): void;
  reject(error: unknown): void;
  /** A direct run has failed it, or left it in doubt. */
  needsImporter?: boolean;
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
  readonly #stalls = new Stalls();
  /** Jobs that would probably loop too. They are tried when a stalled run ends. */
  readonly #heldUp: Waiting[] = [];
  /** By entry file, for those that have been compiled. */
  readonly #wasQuick = new Map<string, boolean>();
  #busyLanes = 0;
  #isScheduled = false;

  constructor(root: string, resolver: Resolver, timeout: number) {
    this.#sass = new SassProcess(root);
    this.#resolver = resolver;
    this.#timeout = timeout;
  }

  compile(job: SassJob): Promise<SassOutput> {
    return new Promise((resolve, reject) => {
      this.#enqueue({ job, resolve, reject });
      this.#schedule();
    });
  }

  close(): Promise<void> {
    return this.#sass.close();
  }

  #enqueue(waiting: Waiting): void {
    if (canBatch(waiting.job)) this.#pool.push(waiting);
    else this.#runs.push([waiting]);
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
    const wanted: Waiting[] = [];
    for (const waiting of group) {
      if (!waiting.job.inputs.isFresh()) waiting.reject(superseded(waiting.job));
      else (this.#stalls.holdsUp(waiting.job) ? this.#heldUp : wanted).push(waiting);
    }
    let holdsLane = true;
    this.#busyLanes++;
    const leaveLane = (): void => {
      if (holdsLane) this.#busyLanes--;
      holdsLane = false;
      this.#schedule();
    };
    const onStall = (job: SassJob): void => {
      this.#stalls.add(group, job);
      leaveLane();
    };
    if (wanted[0] && !(await this.#tryDirect(wanted))) {
      if (wanted.length > 1) await this.#runBatch(wanted, onStall);
      else await this.#runAlone(wanted[0], onStall);
    }
    if (this.#stalls.delete(group)) for (const each of this.#heldUp.splice(0)) this.#enqueue(each);
    leaveLane();
  }

  async #runAlone(
    { job, resolve, reject }: Waiting,
    onStall: (job: SassJob) => void,
  ): Promise<void> {
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort(this.#timedOut(job)), this.#timeout);
    const watchdog = setInterval(() => {
      onStall(job);
      if (!job.inputs.isFresh()) abort.abort(superseded(job));
    }, STALL_MS);
    const startedAt = performance.now();
    await compileAlone(job, this.#sass, this.#resolver, abort.signal).then(resolve, reject);
    this.#wasQuick.set(job.entry.file, performance.now() - startedAt < STALL_MS / 2);
    clearTimeout(deadline);
    clearInterval(watchdog);
  }

  /** The fast way cannot tell which sheet is at fault, so at any trouble it gives way to the other. */
  async #tryDirect(group: Waiting[]): Promise<boolean> {
    const jobs = group.map(({ job }) => job);
    // One large sheet would look like a stall, so a lone one must have been quick before.
    const mayTry = ({ job, needsImporter }: Waiting): boolean =>
      !needsImporter && canBatch(job) && (this.#wasQuick.get(job.entry.file) ?? group.length > 1);
    let ticks = 0;
    const loader = group.every(mayTry) && directLoader(jobs, this.#resolver, () => (ticks = 0));
    if (!loader) return false;

    const abort = new AbortController();
    // In ticks, since time may also pass while Node is too busy to hear from Sass.
    const watchdog = setInterval(() => ++ticks >= DIRECT_TICKS && abort.abort(), TICK_MS);
    try {
      this.#settle(group, await compileBatch(jobs, loader, this.#sass, abort.signal));
      for (const { entry } of jobs) this.#wasQuick.set(entry.file, true);
      return true;
    } catch {
      for (const waiting of group) waiting.needsImporter = true;
      // Only ending the process stops a run, so slow sheets must not cause that again.
      if (abort.signal.aborted) for (const { entry } of jobs) this.#wasQuick.set(entry.file, false);
      return false;
    } finally {
      clearInterval(watchdog);
    }
  }

  #settle(group: Waiting[], outputs: Map<SassJob, SassOutput>): void {
    for (const waiting of group) {
      const output = outputs.get(waiting.job);
      if (output) waiting.resolve(output);
      else this.#runs.push([{ ...waiting, needsImporter: true }]);
    }
  }

  /** A batch that stalls goes on for the sheets that need the slow module, and lets the others go. */
  async #runBatch(all: Waiting[], onStall: (job: SassJob) => void): Promise<void> {
    const abort = new AbortController();
    let group = all;
    let reached: SassModule | undefined;
    let silentTicks = 0;
    const released = new Set<SassJob>();
    const keepSuspects = (module: SassModule): void => {
      const others = group.filter((each) => !needs(each, module));
      if (others.length > 0) this.#runs.push(others);
      for (const { job } of others) released.add(job);
      group = group.filter((each) => needs(each, module));
    };
    const deadline = setTimeout(() => {
      if (reached) {
        keepSuspects(reached);
        for (const { job, reject } of group.splice(0)) reject(this.#timedOut(job));
      }
      abort.abort();
    }, this.#timeout);
    const watchdog = setInterval(() => {
      // Two ticks, since one may only mean that Node was too busy to hear from Sass.
      if (++silentTicks < 2) return;
      if (reached) keepSuspects(reached);
      const wanted = group.find(({ job }) => job.inputs.isFresh());
      if (wanted) onStall(wanted.job);
      else abort.abort();
    }, STALL_MS / 2);
    const onProgress = (module: SassModule | undefined): void => {
      reached = module;
      silentTicks = 0;
      deadline.refresh();
      watchdog.refresh();
    };
    try {
      const jobs = all.map((waiting) => waiting.job);
      const loader = trackingLoader(jobs, this.#resolver, released, onProgress);
      const outputs = await compileBatch(jobs, loader, this.#sass, abort.signal);
      this.#settle(group, outputs);
    } catch (error) {
      this.#split(group, error instanceof BatchFailure ? error.module : undefined);
    } finally {
      clearTimeout(deadline);
      clearInterval(watchdog);
    }
  }

  /** The suspects go alone, for an exact error. Where there are none, halving finds them. */
  #split(group: Waiting[], module: SassModule | undefined): void {
    const suspects = module ? group.filter((each) => needs(each, module)) : [];
    const cut = suspects[0] ? group.indexOf(suspects[0]) : group.length >> 1;
    const others = [
      group.slice(0, cut),
      group.slice(cut).filter((each) => !suspects.includes(each)),
    ];
    this.#runs.push(...others.filter((run) => run.length > 0), ...suspects.map((each) => [each]));
  }

  #timedOut(job: SassJob): StyleError {
    const reason = `Sass did not finish within ${this.#timeout} ms. Look for a loop that never ends, or raise the "timeout" option.`;
    return new StyleError('timeout', reason, { file: job.entry.file });
  }
}

function needs({ job }: Waiting, module: SassModule): boolean {
  return job.entry === module || job.entry.upstream.includes(module);
}

/** Never reaches a user: the store drops results whose inputs have changed. */
function superseded(job: SassJob): StyleError {
  return new StyleError('sass', 'The file changed while it was being compiled.', {
    file: job.entry.file,
  });
}
