import { performance } from 'node:perf_hooks';

const CHECK_MS = 1000;
/** The share of the time that the event loop may have been busy, and still count as idle. */
const MAX_BUSY = 0.1;

/**
 * A start from the disk cache needs no Sass, so the first edit would wait for it to load. This
 * compiles one sheet for nothing, once the server is idle, unless real work comes first.
 */
export class Rehearsal {
  #isWanted = false;
  #isOver = false;
  #timer?: NodeJS.Timeout;
  #work?: () => Promise<unknown>;

  /** Without this, offers are ignored: a build or a command has no first edit. */
  want(): void {
    this.#isWanted = true;
  }

  /** The last offer is the one that is taken. */
  offer(work: () => Promise<unknown>): void {
    if (!this.#isWanted || this.#isOver) return;
    this.#work = work;
    if (this.#timer) return;
    let last = performance.eventLoopUtilization();
    this.#timer = setInterval(() => {
      const isIdle = performance.eventLoopUtilization(last).utilization < MAX_BUSY;
      last = performance.eventLoopUtilization();
      if (!isIdle) return;
      this.cancel();
      this.#work!().catch(() => {});
    }, CHECK_MS).unref();
  }

  cancel(): void {
    this.#isOver = true;
    clearInterval(this.#timer);
  }
}
