import { fileURLToPath, pathToFileURL } from 'node:url';
import type { SassEngine } from '../engines/locate.ts';
import type { SassModule } from '../graph.ts';
import { runSass, type SassJob, type SassOutput, type Script } from '../run.ts';
import { type Doubt, type RaisedWarning, splitOutput } from './output.ts';
import { headOf, type Plan, type Step } from './plan.ts';
import { BatchScript, SCRIPT_LOAD } from './script.ts';

const SCRIPT_URL = new URL('styleroots-batch', pathToFileURL('/'));

/** Compiles the sheets of a plan in one run, so that what they share is evaluated once. */
export class Batch {
  readonly plan: Plan;
  /** The step that Sass is in, if any. After a failure, it is the one at fault. */
  current?: Step;
  /** Sheets that are no longer wanted from this run. What only they need is passed over. */
  readonly released = new Set<SassJob>();
  /** Called once for each step that is reached. */
  onProgress?: () => void;
  readonly #script: BatchScript;
  readonly #warnings: RaisedWarning[] = [];
  readonly #read = new Map<Step, Set<SassModule>>();
  #reached = -1;
  /** Set where the run is to wait before its one sheet. It gives the sheet to take in its place. */
  readonly #lateSheet?: () => Promise<[SassJob, Step]>;

  constructor(plan: Plan, lateSheet?: () => Promise<[SassJob, Step]>) {
    this.plan = plan;
    this.#script = new BatchScript(plan);
    this.#lateSheet = lateSheet;
  }

  /** For each sheet: its output, or why this run cannot vouch for it. Rejects if Sass fails. */
  async run(engine: SassEngine, signal: AbortSignal): Promise<Map<SassJob, SassOutput | Doubt>> {
    const jobs = [...this.plan.jobs.keys()];
    const first = jobs[0]!;
    const disk = first.inputs.blank();
    const hasOwnModules = [...this.plan.jobs.values()].some((steps) => steps.at(-1)!.length > 1);
    const script: Script = {
      text: this.#script.text,
      url: SCRIPT_URL,
      language: 'scss',
      quietDeps: !this.#lateSheet && !hasOwnModules && !jobs.some((job) => job.entry.hidesOwnFiles),
      importers: [],
      find: async (url, from, as) => {
        const [, kind, id] = SCRIPT_LOAD.exec(url) ?? [];
        if (kind)
          return kind === 'module' ? this.#enter(Number(id)) : new URL(`?${id}`, SCRIPT_URL);
        const file =
          (await first.finder.beside(url, from ?? '', as, disk)) ??
          (from && (await first.finder.elsewhere(url, from, as, disk)));
        return file ? this.#urlOf(file, as, !!from) : null;
      },
      read: (url) => {
        if (url.pathname === SCRIPT_URL.pathname)
          return {
            text: url.search === '?end' ? '' : this.#script.keeperOf(Number(url.search.slice(1))),
          };
        const file = fileURLToPath(url);
        if (!this.current?.some(({ outlines }) => outlines.has(file)))
          throw new Error('The scan has missed a load.');
        return url.search === '?import' ? { text: disk.readText(file) } : this.#textOf(file);
      },
      warn: (message, details) => {
        if (!this.current) return;
        if (first.options.logger?.warn) first.options.logger.warn(message, details);
        else this.#warnings.push({ step: this.current, message, details });
      },
    };
    const result = await runSass(script, first, engine, signal);
    const isRead = (step: Step): boolean => this.#read.get(step)?.size === step.length;
    if (!this.#script.steps.every((step) => isRead(step) || !this.#isWanted(step)))
      throw new Error('Sass has not loaded what the scan found.');
    return splitOutput(result, this.#warnings, this.plan, this.#script);
  }

  async #enter(id: number): Promise<URL> {
    const { modules, steps } = this.#script;
    if (this.#lateSheet && id === modules.length - 1) {
      const [job, last] = await this.#lateSheet();
      this.plan.jobs.clear();
      this.plan.jobs.set(job, steps);
      steps[steps.length - 1] = last;
      modules[id] = job.entry;
    }
    const module = modules[id];
    const step = steps.find((each) => headOf(each) === module);
    if (step || !module) this.current = step;
    // The run starts again if its process is ended, and that is no progress.
    if (id > this.#reached) this.onProgress?.();
    this.#reached = Math.max(this.#reached, id);
    if (!module) return new URL('?end', SCRIPT_URL);
    return new URL(module.isPartOfSheet ? `?${id}` : '', pathToFileURL(module.file));
  }

  /** Sass runs a module once for each URL. `isAfresh` is false where it would keep the answer. */
  #urlOf(file: string, as: 'use' | 'import', isAfresh: boolean): URL | null {
    // A file that is imported runs in its importer's module, and must get no ending.
    if (as === 'import') return new URL('?import', pathToFileURL(file));
    const { steps } = this.#script;
    const has = (step: Step): boolean =>
      step.some((each) => !each.isPartOfSheet && each.file === file);
    const owners = steps.slice(this.plan.shared.size).filter(has);
    // On a miss beside the file, Sass asks again, and keeps nothing.
    if (owners.length > 0 && !isAfresh) return null;
    const query = owners.includes(this.current!) ? `?in${steps.indexOf(this.current!)}` : '';
    return new URL(query, pathToFileURL(file));
  }

  #textOf(file: string): Pick<SassModule, 'text' | 'language'> {
    const step = this.current!;
    const module = step.find((each) => each.file === file)!;
    this.#read.set(step, (this.#read.get(step) ?? new Set<SassModule>()).add(module));
    const ending = this.#script.endingOf(module, step);
    return { text: (this.#isWanted(step) ? module.text : '') + ending, language: module.language };
  }

  #isWanted(step: Step): boolean {
    return (
      this.released.size === 0 ||
      [...this.plan.jobs].some(([job, steps]) => !this.released.has(job) && steps.includes(step))
    );
  }
}
