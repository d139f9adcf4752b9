import { availableParallelism } from 'node:os';
import { obstacleOf, Plan, stepsOf } from './batch/plan.ts';
import { outlinesOf } from './graph.ts';
import type { SassJob } from './run.ts';
import { type SassResult, type SassRunner, superseded, type Waiting } from './runner.ts';

const LANES = Math.min(Math.max(availableParallelism(), 2), 4);
const MAX_BATCH = 128;
/** Fewer sheets than this are not worth a second evaluation of what they share. */
const MIN_SPLIT = 16;
/** Characters of source. A longer run saves little, and Sass keeps the memory that it grew to. */
const BATCH_SIZE = 24_000;
/** Dart runs about 15 compilations at once, and one endless mixin must not come to fill them all. */
const MAX_STALLED_PER_FILE = 4;

/** Decides which sheets are compiled when: together where they wait together and agree on a plan. */
export class SassScheduler {
  readonly #runner: SassRunner;
  /** Sheets that wait for a lane. The longer they wait, the larger the batch. */
  #pool: Waiting[] = [];
  /** Groups that are already decided. */
  readonly #groups: Waiting[][] = [];
  /** For each run that may be looping: a sheet that it is stuck in. */
  readonly #stalled = new Map<Waiting[], SassJob>();
  /** Sheets that would probably loop too. They are tried when a stalled run ends. */
  readonly #heldUp: Waiting[] = [];
  #busyLanes = 0;

  constructor(runner: SassRunner) {
    this.#runner = runner;
  }

  /** The sheet waits for `dispatch`, so that those on their way can join it. */
  add(job: SassJob): Promise<SassResult> {
    return new Promise((resolve, reject) => {
      const obstacle = obstacleOf(job);
      const steps = obstacle ? [] : stepsOf(job.entry);
      this.#enqueue({ job, steps, obstacle, resolve, reject });
    });
  }

  dispatch(): void {
    while (this.#busyLanes < LANES && this.#groups.length + this.#pool.length > 0)
      void this.#occupyLane(this.#groups.shift() ?? this.#takeBatch());
  }

  #enqueue(waiting: Waiting): void {
    if (waiting.obstacle) this.#groups.push([waiting]);
    else this.#pool.push(waiting);
  }

  /** A lane's share of the pool. Its sheets may come to twice what they share, to make up for that. */
  #takeBatch(): Waiting[] {
    const share = Math.ceil(this.#pool.length / (LANES - this.#busyLanes));
    const limit = Math.min(MAX_BATCH, Math.max(share, MIN_SPLIT));
    const { entry, options } = this.#pool[0]!.job;
    let room = entry.upstream.reduce((sum, { size }) => sum + 2 * size, BATCH_SIZE);
    const plan = new Plan();
    const group: Waiting[] = [];
    for (const waiting of this.#pool) {
      if (group.length >= limit || (room <= 0 && group.length >= MIN_SPLIT)) break;
      if (waiting.job.options !== options) continue;
      const rival = plan.add(waiting.job, waiting.steps);
      if (rival) waiting.conflict = { file: rival.file, cause: 'it is configured in other ways' };
      else room -= group[group.push(waiting) - 1]!.job.entry.size;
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
