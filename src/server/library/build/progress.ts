/**
 * Counts a build's outputs, to tell whether all of them were written. The `closeBundle` hook cannot
 * tell by itself: it also runs after a failed output, and is then given no error.
 */
export class Progress {
  // In watch mode `outputOptions` may run once for many `renderStart`s, so both hooks are counted.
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

  /**
   * Stops counting an output that was generated but not written: it neither failed nor finished.
   */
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
