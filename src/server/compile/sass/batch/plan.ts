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

/** In the order in which Sass would run them for this sheet alone. */
export function stepsOf(entry: SassModule): Step[] {
  const steps: Step[] = [];
  const loaded = new Set<SassModule>();
  const visit = (module: SassModule): void => {
    if (loaded.has(module)) return;
    for (const each of module.independent) visit(each);
    const step = [...module.upstream.filter((each) => !loaded.has(each)), module];
    for (const each of step) loaded.add(each);
    steps.push(step);
  };
  visit(entry);
  return steps;
}

/** Sheets that agree on how each module is loaded, and so can share one run. */
export class Plan {
  readonly jobs = new Map<SassJob, Step[]>();
  /** By file; a sheet and its opening stand for themselves, since their text is not the file's. */
  readonly #stepOf = new Map<string | SassModule, Step>();

  /** Takes the sheet, or else gives the module that it loads in another way than those before. */
  add(job: SassJob, steps: Step[]): SassModule | undefined {
    const keyOf = (module: SassModule) => (module.isPartOfSheet ? module : module.file);
    for (const step of steps) {
      const rival = step.find((each) => !isSameList(this.#stepOf.get(keyOf(each)) ?? step, step));
      if (rival) return rival;
    }
    const shared = steps.map((step) => this.#stepOf.get(keyOf(headOf(step))) ?? step);
    for (const step of shared) for (const module of step) this.#stepOf.set(keyOf(module), step);
    this.jobs.set(job, shared);
    return undefined;
  }

  /** Each once. The sheets themselves come last, so that a module is not run in the wake of one. */
  steps(): Step[] {
    const lists = [...this.jobs.values()];
    const modules = new Set(lists.flatMap((steps) => steps.slice(0, -1)));
    return [...modules, ...lists.map((steps) => steps.at(-1)!)];
  }

  /** How many steps all sheets begin with. These run just as they would for each sheet alone. */
  commonStart(): number {
    const [first = [], ...others] = this.jobs.values();
    const count = first.findIndex((step, at) => others.some((steps) => steps[at] !== step));
    return count < 0 ? first.length : count;
  }
}
