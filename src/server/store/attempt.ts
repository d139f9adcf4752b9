import type { Inputs } from '../compile/read/inputs.ts';
import type { StyleError } from '../compile/errors/style-error.ts';
import type { Unit } from '../compile/link/unit.ts';

/** One try at compiling a source. */
export class Attempt {
  readonly inputs: Inputs;
  /** Settles early, with nothing, when the inputs change: nobody waits for an outdated result. */
  readonly result: Promise<Unit | StyleError | undefined>;
  settle!: (result?: Unit | StyleError) => void;
  isAbandoned = false;
  /** It failed on inputs that are not all known, so the next request tries again. */
  hasOpenFailure = false;
  /** Set once it has succeeded. */
  unit?: Unit;

  constructor(inputs: Inputs) {
    this.inputs = inputs;
    this.result = new Promise((resolve) => (this.settle = resolve));
  }

  /** True while its result is, or will be, that of the files as they are. */
  holds(): boolean {
    return !this.isAbandoned && this.inputs.isFresh();
  }
}
