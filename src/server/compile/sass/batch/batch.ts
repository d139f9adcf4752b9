import { fileURLToPath, pathToFileURL } from 'node:url';
import type { SassEngine } from '../engines/locate.ts';
import type { Obstacle, SassModule } from '../graph.ts';
import { findFor, runSass, type SassJob, type SassOutput, type Script } from '../run.ts';
import { type RaisedWarning, splitOutput } from './output.ts';
import { headOf, type Plan, type Step } from './plan.ts';
import { BatchScript, MODULE_URL } from './script.ts';
import { EXISTS_CALL } from './state.ts';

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
  #reached = -1;
  /** Set where the run is to wait before its one sheet. It gives the sheet to take in its place. */
  readonly #lateSheet?: () => Promise<[SassJob, Step]>;

  constructor(plan: Plan, lateSheet?: () => Promise<[SassJob, Step]>) {
    this.plan = plan;
    this.#script = new BatchScript(plan);
    this.#lateSheet = lateSheet;
  }

  /** For each sheet: its output, or why this run cannot vouch for it. Rejects if Sass fails. */
  async run(engine: SassEngine, signal: AbortSignal): Promise<Map<SassJob, SassOutput | Obstacle>> {
    const jobs = [...this.plan.jobs.keys()];
    const first = jobs[0]!;
    const disk = first.inputs.blank();
    const script: Script = {
      text: this.#script.text,
      url: SCRIPT_URL,
      language: 'scss',
      quietDeps: !this.#lateSheet && !jobs.some(({ entry }) => entry.hidesOwnFiles),
      importers: [],
      find: async (url, from, as) => {
        const id = MODULE_URL.exec(url)?.[1];
        if (id) return this.#enter(Number(id));
        const found = await findFor(first, disk, url, from, as);
        // A file that is imported runs in its importer's module, and must get no ending.
        return found && as === 'import' ? new URL('?import', found) : found;
      },
      read: (url) => {
        if (url.search === '?end') return { text: '' };
        const file = fileURLToPath(url);
        if (!this.current?.some(({ outlines }) => outlines.has(file)))
          throw new Error('The scan has missed a load.');
        return url.search === '?import' ? { text: disk.readText(file) } : this.#textOf(file);
      },
      warn: (message, details) => {
        if (!this.current || details.span?.text === EXISTS_CALL) return;
        if (first.options.logger?.warn) first.options.logger.warn(message, details);
        else this.#warnings.push({ step: this.current, message, details });
      },
    };
    const result = await runSass(script, first, engine, signal);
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

  #textOf(file: string): Pick<SassModule, 'text' | 'language'> {
    const step = this.current!;
    const module = step.find((each) => each.file === file)!;
    const isWanted =
      this.released.size === 0 ||
      [...this.plan.jobs].some(([job, steps]) => !this.released.has(job) && steps.includes(step));
    const ending = this.#script.endingOf(module, this.#script.steps.indexOf(step));
    return { text: (isWanted ? module.text : '') + ending, language: module.language };
  }
}
