import { isSameList, type Obstacle, type SassModule } from '../graph.ts';
import type { SassJob } from '../run.ts';

/**
 * What one `@use` in a batch's script loads: a module, which comes last, and those that it
 * configures or runs code before. A sheet is a list of steps, and sheets share equal ones.
 */
export type Step = SassModule[];

export const headOf = (step: Step): SassModule => step.at(-1)!;

export function obstacleOf({ entry, options }: SassJob): Obstacle | undefined {
  const cause = options.functions
    ? 'the "functions" option'
    : options.style === 'compressed' && 'the compressed style';
  return cause ? { file: entry.file, cause } : entry.obstacle;
}

/**
 * Returns a sheet's steps, in the order in which Sass would run them for it alone. The last step is
 * the sheet's own, and is never shared. It has all modules from the first of the `unshared` files on.
 */
export function stepsOf(entry: SassModule, unshared: string[] = []): Step[] {
  const steps: Step[] = [];
  const loaded = new Set<SassModule>();
  const visit = (module: SassModule): boolean => {
    if (loaded.has(module)) return true;
    const isShared = module.independent.every(visit) && !unshared.includes(module.file);
    // No `@use` leads to a sheet's leading configuration, so a later step would not run it.
    if (!isShared && !module.isPartOfSheet) return false;
    const step = [...module.upstream.filter((each) => !loaded.has(each)), module];
    for (const each of step) loaded.add(each);
    steps.push(step);
    return isShared;
  };
  visit(entry);
  return steps;
}

/** Sheets that agree on how each shared module is loaded, and so can share one run. */
export class BatchPlan {
  readonly jobs = new Map<SassJob, Step[]>();
  /** The steps that sheets may share: each once, after the steps that it needs. */
  readonly shared = new Set<Step>();
  /** The step of each module, by file. A leading configuration has no file, and is its own key. */
  readonly #stepOf = new Map<string | SassModule, Step>();

  /** Adds the sheet, or else returns the module that it loads differently from the plan's sheets. */
  add(job: SassJob, steps: Step[]): SassModule | undefined {
    const keyOf = (module: SassModule): SassModule | string =>
      module.isPartOfSheet ? module : module.file;
    const wanted = steps.slice(0, -1);
    for (const step of wanted) {
      const rival = step.find((each) => !isSameList(this.#stepOf.get(keyOf(each)) ?? step, step));
      if (rival) return rival;
    }
    const shared = wanted.map((step) => this.#stepOf.get(keyOf(headOf(step))) ?? step);
    for (const step of shared) {
      this.shared.add(step);
      for (const module of step) this.#stepOf.set(keyOf(module), step);
    }
    this.jobs.set(job, [...shared, steps.at(-1)!]);
    return undefined;
  }

  /** Counts the steps that all sheets begin with. These run just as they would for each sheet alone. */
  commonStart(): number {
    const [first = [], ...others] = this.jobs.values();
    const count = first.findIndex((step, at) => others.some((steps) => steps[at] !== step));
    return count < 0 ? first.length : count;
  }
}
