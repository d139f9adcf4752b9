import type { Inputs } from '../compile/read/inputs.ts';
import type { StyleError } from '../compile/errors/style-error.ts';
import type { Unit } from '../compile/link/unit.ts';

/** One try at compiling a source. */
export class Attempt {
  readonly inputs: Inputs;
  /**
   * Resolves early with `undefined` if the attempt is abandoned, so nobody waits for stale work.
   */
  readonly result: Promise<Unit | StyleError | undefined>;
  settle!: (result?: Unit | StyleError) => void;
  isAbandoned = false;
  /** True if it failed and may have read unrecorded files. The next request then compiles again. */
  hasOpenFailure = false;
  /** The result, once the attempt has succeeded. */
  unit?: Unit;

  constructor(inputs: Inputs) {
    this.inputs = inputs;
    this.result = new Promise((resolve) => (this.settle = resolve));
  }

  /** Returns true if the attempt is not abandoned, and no file that it has read has changed. */
  holds(): boolean {
    return !this.isAbandoned && this.inputs.isFresh();
  }
}
