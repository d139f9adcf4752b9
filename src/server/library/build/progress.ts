/**
 * Tells whether a build ended well. `closeBundle` cannot: it also runs after a failed output, and
 * is then given no error.
 */
export class Progress {
  // A watcher may settle an output's options once and render it many times, so both are counted.
  #configured = 0;
  #started = 0;
  #finished = 0;
  #failed = false;

  configure(): void {
    this.#configured++;
  }

  start(): void {
    this.#started++;
  }

  finish(): void {
    this.#finished++;
  }

  /** An output that was generated but not written counts neither way. */
  skip(): void {
    this.#configured--;
    this.#started--;
  }

  fail(): void {
    this.#failed = true;
  }

  get succeeded(): boolean {
    return !this.#failed && this.#finished >= Math.max(this.#configured, this.#started, 1);
  }
}
