import { modulesOf } from './batch-loader.ts';
import type { SassJob } from './job.ts';

/** Dart runs about 15 compilations at once, and loops must not come to fill them all. */
const MAX_STALLED_PER_FILE = 4;

function filesOf(job: SassJob): string[] {
  return modulesOf(job).flatMap((module) => [...module.outlines.keys()]);
}

/** The runs that may be looping. One endless mixin can trap every sheet that loads it. */
export class Stalls {
  readonly #runs = new Map<object, Set<string>>();

  add(run: object, job: SassJob): void {
    this.#runs.set(run, new Set(filesOf(job)));
  }

  /** False if the run had never stalled. */
  delete(run: object): boolean {
    return this.#runs.delete(run);
  }

  /** True if the job loads a file that too many stalled runs have in common. */
  holdsUp(job: SassJob): boolean {
    if (this.#runs.size < MAX_STALLED_PER_FILE) return false;
    const runs = [...this.#runs.values()];
    return filesOf(job).some(
      (file) => runs.filter((files) => files.has(file)).length >= MAX_STALLED_PER_FILE,
    );
  }
}
