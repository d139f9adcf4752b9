import { StyleError } from '../errors/style-error.ts';

/**
 * Rejects when users' code does not finish in time. Thousands of sheets may share the event loop,
 * so a call gets another full period if any other call has finished meanwhile.
 */
export class TimeLimit {
  readonly #timeout: number;
  readonly #timers = new Set<NodeJS.Timeout>();
  #finishedCalls = 0;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  async waitFor<T>(work: Promise<T>, what: string, file: string): Promise<T> {
    let timer!: NodeJS.Timeout;
    let finishedBefore = this.#finishedCalls;
    const expiry = new Promise<never>((_, reject) => {
      timer = setInterval(() => {
        const reason = `${what} did not finish within ${this.#timeout} ms.`;
        if (finishedBefore === this.#finishedCalls)
          reject(new StyleError('timeout', reason, { file }));
        finishedBefore = this.#finishedCalls;
      }, this.#timeout);
    });
    this.#timers.add(timer);
    try {
      return await Promise.race([work.finally(() => this.#finishedCalls++), expiry]);
    } finally {
      clearInterval(timer);
      this.#timers.delete(timer);
    }
  }

  close(): void {
    for (const timer of this.#timers) clearInterval(timer);
  }
}
