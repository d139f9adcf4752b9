import { availableParallelism } from 'node:os';
import type { Resolver } from '../resolve/resolver.ts';
import { sizeOf } from './graph.ts';
import { canBatch } from './hazards.ts';
import type { SassJob, SassOutput } from './job.ts';
import { SassRunner, superseded, type Waiting } from './runner.ts';
import { Stalls } from './stalls.ts';

const LANES = Math.min(Math.max(availableParallelism(), 2), 4);
const MAX_BATCH = 128;
/** Fewer sheets than this are not worth a second evaluation of what they share. */
const MIN_SPLIT = 16;
/** Characters of source. A longer run saves little, and Sass keeps the memory that it grew to. */
const BATCH_SIZE = 24_000;

/** Decides which Sass jobs run when: together where they arrive together and it is safe. */
export class SassScheduler {
  readonly #runner: SassRunner;
  /** Batchable jobs that wait for a lane. The longer they wait, the larger the batch. */
  readonly #pool: Waiting[] = [];
  /** Groups that are already decided. */
  readonly #runs: Waiting[][] = [];
  readonly #stalls = new Stalls();
  /** Jobs that would probably loop too. They are tried when a stalled run ends. */
  readonly #heldUp: Waiting[] = [];
  #busyLanes = 0;
  #isScheduled = false;

  constructor(root: string, resolver: Resolver, timeout: number) {
    this.#runner = new SassRunner(root, resolver, timeout, (group) => this.#runs.push(group));
  }

  compile(job: SassJob): Promise<SassOutput> {
    return new Promise((resolve, reject) => {
      this.#enqueue({ job, resolve, reject });
      this.#schedule(this.#runner.hasCompiled(job));
    });
  }

  expectEdits(): void {
    this.#runner.expectsEdits = true;
  }

  close(): Promise<void> {
    return this.#runner.close();
  }

  #enqueue(waiting: Waiting): void {
    if (canBatch(waiting.job)) this.#pool.push(waiting);
    else this.#runs.push([waiting]);
  }

  /**
   * Requests trickle in, and are gathered for a turn of the event loop. A save's jobs are all here
   * once promises have settled, and other watchers can make that turn a long one.
   */
  #schedule(isEdit = false): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    (isEdit ? process.nextTick : setImmediate)(() => {
      this.#isScheduled = false;
      while (this.#busyLanes < LANES && this.#runs.length + this.#pool.length > 0)
        void this.#occupyLane(this.#runs.shift() ?? this.#takeBatch());
    });
  }

  /** A lane's share of the pool. Its sheets may come to twice what they share, to make up for that. */
  #takeBatch(): Waiting[] {
    const share = Math.ceil(this.#pool.length / (LANES - this.#busyLanes));
    const limit = Math.min(this.#pool.length, MAX_BATCH, Math.max(share, MIN_SPLIT));
    let room = BATCH_SIZE + 2 * sizeOf(this.#pool[0]!.job.entry.upstream);
    let count = 0;
    while (count < limit && (room > 0 || count < MIN_SPLIT))
      room -= this.#pool[count++]!.job.entry.size;
    return this.#pool.splice(0, count);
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
    if (wanted.length > 0) await this.#runner.run(wanted, onStall);
    if (this.#stalls.delete(group)) for (const each of this.#heldUp.splice(0)) this.#enqueue(each);
    leaveLane();
  }
}
