// Defines how Sass is run: in a child process (`process.ts`) or in worker threads (`workers.ts`). A
// `SassEngine` takes source text, Sass's options and an abort signal, and returns Sass's own
// `CompileResult`.
import type * as Sass from 'sass-embedded';

export const ENDLESS_RECURSION =
  'Sass ran out of stack. Look for a function or mixin that calls itself without end.';

/** Runs Sass off the event loop. It does not keep Node alive: the timer that guards a run does. */
export interface SassEngine {
  /** How many runs are worth having at once. */
  readonly lanes: number;
  /** After so many milliseconds with no progress, a run is taken to be looping. */
  readonly stallMs: number;
  /** True if one more run at once costs a whole start of Sass. */
  readonly hasCostlyLanes: boolean;
  /** `signal` ends the run, even in mid-loop. */
  compile(
    source: string,
    options: Sass.StringOptions<'async'>,
    signal: AbortSignal,
  ): Promise<Sass.CompileResult>;
  close(): Promise<void>;
}
