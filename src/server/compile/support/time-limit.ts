import { StyleError } from '../errors/style-error.ts';

/**
 * Gives up on a user's function that never answers. Thousands of sheets may share the event loop,
 * so a call's time starts again if another has finished meanwhile.
 */
export class TimeLimit {
  readonly #timeout: number;
  readonly #timers = new Set<NodeJS.Timeout>();
  #answers = 0;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  async waitFor<T>(work: Promise<T>, what: string, file: string): Promise<T> {
    let timer!: NodeJS.Timeout;
    let answers = this.#answers;
    const expiry = new Promise<never>((_, reject) => {
      timer = setInterval(() => {
        const reason = `${what} did not finish within ${this.#timeout} ms.`;
        if (answers === this.#answers) reject(new StyleError('timeout', reason, { file }));
        answers = this.#answers;
      }, this.#timeout);
    });
    this.#timers.add(timer);
    try {
      return await Promise.race([work.finally(() => this.#answers++), expiry]);
    } finally {
      clearInterval(timer);
      this.#timers.delete(timer);
    }
  }

  close(): void {
    for (const timer of this.#timers) clearInterval(timer);
  }
}
