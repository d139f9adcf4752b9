import { extendedBy, riskyToShare } from './batch/predict.ts';
import type { RetryReason } from './batch/output.ts';
import { obstacleOf, BatchPlan, stepsOf } from './batch/plan.ts';
import { outlinesOf, type SassModule } from './graph.ts';
import type { SassJob } from './run.ts';
import { type SassResult, type SassRunner, superseded, type Waiting } from './runner.ts';

/** Fewer sheets than this are not worth a second evaluation of what they share. */
const MIN_SPLIT = 16;
/**
 * A batch's size, in characters of source. Longer runs are a little faster, but Sass keeps the
 * memory that it grew to.
 */
const BATCH_SIZE = 24_000;
/** Caps the stalled runs, which hold no lane. Dart takes about 15 at once, and a thread takes memory. */
const MAX_STALLED = 8;
/** Caps the stalled runs that load one file, so that one endless mixin cannot use up `MAX_STALLED`. */
const MAX_STALLED_PER_FILE = 4;

const sizeOf = (modules: SassModule[]): number => modules.reduce((sum, { size }) => sum + size, 0);

/** Decides which sheets are compiled when: together where they wait together and agree on a plan. */
export class SassScheduler {
  readonly #runner: SassRunner;
  /** How many runs go on at once, not counting stalled ones. */
  readonly #lanes: number;
  /** Sheets that wait for a lane. The longer they wait, the larger the batch. */
  #pool: Waiting[] = [];
  /** Groups that are already decided. */
  readonly #groups: Waiting[][] = [];
  /** For each run that may be looping: a sheet that it is stuck in. */
  readonly #stalled = new Map<Waiting[], SassJob>();
  /** Sheets that would probably loop too. They are tried when a stalled run ends. */
  readonly #heldUp: Waiting[] = [];
  /** By sheet: the modules that it must load by itself, as a batch has shown. */
  readonly #unshared = new Map<string, string[]>();
  #busyLanes = 0;

  constructor(runner: SassRunner, lanes: number) {
    this.#lanes = lanes;
    this.#runner = runner;
  }

  /** Queues a sheet. It starts only at `dispatch`, so that other sheets can join its batch. */
  add(job: SassJob): Promise<SassResult> {
    return new Promise((resolve, reject) => {
      this.#enqueue({ job, steps: [], obstacle: obstacleOf(job), resolve, reject });
    });
  }

  dispatch(): void {
    const hasRoom = (): boolean =>
      this.#busyLanes < this.#lanes && this.#stalled.size < MAX_STALLED;
    while (hasRoom() && this.#groups.length + this.#pool.length > 0)
      void this.#occupyLane(this.#groups.shift() ?? this.#takeBatch());
  }

  #enqueue(waiting: Waiting): void {
    if (waiting.obstacle) this.#groups.push([waiting]);
    else this.#pool.push(waiting);
  }

  /** Takes one lane's share of the pool. The more its sheets share, the larger the batch may be. */
  #takeBatch(): Waiting[] {
    const { entry: first, options } = this.#pool[0]!.job;
    const room = BATCH_SIZE + 4 * sizeOf(first.upstream);
    const needed = Math.ceil(sizeOf(this.#pool.map(({ job }) => job.entry)) / room);
    const worthwhile = Math.max(1, Math.floor(this.#pool.length / MIN_SPLIT));
    const batches = Math.min(Math.max(needed, this.#lanes - this.#busyLanes), worthwhile);
    const risky = riskyToShare(this.#pool.map(({ job }) => job.entry));
    const plan = new BatchPlan();
    const group: Waiting[] = [];
    for (const waiting of this.#pool) {
      if (group.length >= this.#pool.length / batches) break;
      if (waiting.job.options !== options) continue;
      const { entry } = waiting.job;
      const extended = this.#pool.length > 1 ? extendedBy(entry.text, entry.upstream) : [];
      const known = this.#unshared.get(entry.file) ?? [];
      waiting.steps = stepsOf(entry, [...risky, ...extended, ...known]);
      const rival = plan.add(waiting.job, waiting.steps);
      if (rival) waiting.conflict = { file: rival.file, cause: 'it is configured in other ways' };
      else group.push(waiting);
    }
    this.#pool = this.#pool.filter(({ job }) => !plan.jobs.has(job));
    return group;
  }

  async #occupyLane(group: Waiting[]): Promise<void> {
    const wanted: Waiting[] = [];
    for (const waiting of group) {
      if (!waiting.job.inputs.isFresh()) waiting.reject(superseded(waiting.job));
      else (this.#wouldStall(waiting.job) ? this.#heldUp : wanted).push(waiting);
    }
    if (wanted.length === 0) return;
    this.#busyLanes++;
    await this.#runner.run(wanted, {
      retry: (again) => void this.#groups.push(again),
      onUnsure: (waiting, reason) => this.#tryAgain(waiting, reason),
      onStall: (job) => {
        if (!this.#stalled.has(group)) this.#busyLanes--;
        this.#stalled.set(group, job);
        this.dispatch();
      },
    });
    if (!this.#stalled.delete(group)) this.#busyLanes--;
    else for (const each of this.#heldUp.splice(0)) this.#enqueue(each);
    this.dispatch();
  }

  #tryAgain(waiting: Waiting, reason: RetryReason): void {
    const { entry } = waiting.job;
    const known = this.#unshared.get(entry.file) ?? [];
    if (!reason.needsOwnCopy || known.includes(reason.file))
      return this.#enqueue({ ...waiting, obstacle: reason });
    this.#unshared.set(entry.file, [...known, reason.file]);
    this.#enqueue(waiting);
  }

  /** True if the sheet loads a file that too many stalled runs have in common. */
  #wouldStall(job: SassJob): boolean {
    if (this.#stalled.size < MAX_STALLED_PER_FILE) return false;
    const stalled = [...this.#stalled.values()].map(({ entry }) =>
      outlinesOf(entry.upstream.concat(entry)),
    );
    return outlinesOf(job.entry.upstream.concat(job.entry)).some(
      (outline) => stalled.filter((each) => each.includes(outline)).length >= MAX_STALLED_PER_FILE,
    );
  }
}
