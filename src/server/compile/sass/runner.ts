import type { Resolver } from '../resolve/resolver.ts';
import { StyleError } from '../errors/style-error.ts';
import { compileAlone } from './alone.ts';
import { BatchFailure, compileBatch } from './batch.ts';
import { directLoader } from './direct-loader.ts';
import { type SassModule, sizeOf } from './graph.ts';
import { canBatch } from './hazards.ts';
import type { SassJob, SassOutput } from './job.ts';
import { SassProcess } from './process.ts';
import { Standby } from './standby.ts';
import { trackingLoader } from './tracking-loader.ts';

/** After this long with no sign of life, a run may be looping, and must not hold others up. */
const STALL_MS = 1000;
const TICK_MS = 100;
const DIRECT_TICKS = 15;
/** Characters of used modules. Fewer are evaluated too soon for a standby to matter. */
const MIN_STANDBY_SIZE = 10_000;
/** Left to the pages for showing an update, before a standby takes the processor. */
const STANDBY_DELAY_MS = 150;

export interface Waiting {
  job: SassJob;
  resolve(output: SassOutput): void;
  reject(error: unknown): void;
  /** A direct run has failed it, or left it in doubt. */
  needsImporter?: boolean;
}

/** Takes a group of jobs through Sass, by the fastest way that is safe, and guards the time. */
export class SassRunner {
  /** Whether to keep a standby for the modules that were used last. */
  expectsEdits = false;
  readonly #sass: SassProcess;
  readonly #resolver: Resolver;
  readonly #timeout: number;
  readonly #retry: (group: Waiting[]) => void;
  /** By entry file, for those that have been compiled. */
  readonly #wasQuick = new Map<string, boolean>();
  #standby?: Standby;
  #standbyTimer?: NodeJS.Timeout;

  /** `retry` gets the groups that a run has left unsettled. */
  constructor(
    root: string,
    resolver: Resolver,
    timeout: number,
    retry: (group: Waiting[]) => void,
  ) {
    this.#sass = new SassProcess(root);
    this.#resolver = resolver;
    this.#timeout = timeout;
    this.#retry = retry;
  }

  hasCompiled({ entry }: SassJob): boolean {
    return this.#wasQuick.has(entry.file);
  }

  async run(group: Waiting[], onStall: (job: SassJob) => void): Promise<void> {
    if (!(await this.#tryDirect(group))) {
      if (group.length > 1) await this.#runTracked(group, onStall);
      else await this.#runAlone(group[0]!, onStall);
    }
    if (this.expectsEdits) this.#planStandby(group.at(-1)!.job);
  }

  close(): Promise<void> {
    this.expectsEdits = false;
    clearTimeout(this.#standbyTimer);
    return this.#sass.close();
  }

  #planStandby(like: SassJob): void {
    const { file, upstream } = like.entry;
    if (sizeOf(upstream) < MIN_STANDBY_SIZE || !this.#wasQuick.get(file) || !canBatch(like)) return;
    clearTimeout(this.#standbyTimer);
    this.#standbyTimer = setTimeout(() => {
      if (this.#standby?.suits(like) || !upstream.every(({ inputs }) => inputs.isFresh())) return;
      this.#standby?.cancel();
      this.#standby = new Standby(like, this.#sass, this.#resolver);
    }, STANDBY_DELAY_MS).unref();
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
    const isLone = jobs.length === 1;
    const standby = isLone && this.#standby?.suits(jobs[0]!) ? this.#standby : undefined;
    // One large sheet would look like a stall, so a lone one or its modules must have been quick.
    const mayTry = ({ job, needsImporter }: Waiting): boolean =>
      !needsImporter &&
      canBatch(job) &&
      (this.#wasQuick.get(job.entry.file) ?? (!isLone || !!standby));
    let ticks = 0;
    const loader = group.every(mayTry) && directLoader(jobs, this.#resolver, () => (ticks = 0));
    if (!loader) return false;

    const abort = new AbortController();
    // In ticks, since time may also pass while Node is too busy to hear from Sass.
    const watchdog = setInterval(() => ++ticks >= DIRECT_TICKS && abort.abort(), TICK_MS);
    try {
      const run =
        standby?.finish(jobs[0]!, loader, abort.signal) ??
        compileBatch(jobs, loader, this.#sass, abort.signal);
      if (isLone && this.expectsEdits) void this.#sass.hurry(run);
      this.#settle(group, await run);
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
      else this.#retry([{ ...waiting, needsImporter: true }]);
    }
  }

  /** A batch that stalls goes on for the sheets that need the slow module, and lets the others go. */
  async #runTracked(all: Waiting[], onStall: (job: SassJob) => void): Promise<void> {
    const abort = new AbortController();
    let group = all;
    let reached: SassModule | undefined;
    let silentTicks = 0;
    const released = new Set<SassJob>();
    const keepSuspects = (module: SassModule): void => {
      const others = group.filter((each) => !needs(each, module));
      if (others.length > 0) this.#retry(others);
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
    for (const run of [...others, ...suspects.map((each) => [each])])
      if (run.length > 0) this.#retry(run);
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
export function superseded(job: SassJob): StyleError {
  return new StyleError('sass', 'The file changed while it was being compiled.', {
    file: job.entry.file,
  });
}
