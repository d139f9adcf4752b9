import type { SassEngine } from '../engines/locate.ts';
import { runSass, type SassJob, type SassOutput, type Script } from '../run.ts';
import { BatchFolder } from './folder.ts';
import { type Doubt, doubtBehind, type RaisedWarning, splitOutput } from './output.ts';
import type { BatchPlan, Step } from './plan.ts';
import { BatchScript, PROGRESS, PROGRESS_MODULE } from './script.ts';

/** Compiles the sheets of a plan in one run, so that what they share is evaluated once. */
export class Batch {
  readonly plan: BatchPlan;
  /** The step that Sass is in, if any. After a failure, it is the one at fault. */
  current?: Step;
  /** Called once for each step that is reached. */
  onProgress?: () => void;
  readonly #script: BatchScript;
  readonly #released = new Set<SassJob>();
  #folder!: BatchFolder;
  #reached = -1;
  /** Set where the run is to wait before its one sheet. It gives the sheet to take in its place. */
  readonly #lateSheet?: () => Promise<[SassJob, Step]>;

  constructor(plan: BatchPlan, lateSheet?: () => Promise<[SassJob, Step]>) {
    this.plan = plan;
    this.#script = new BatchScript(plan, !!lateSheet);
    this.#lateSheet = lateSheet;
  }

  /** For each sheet: its output, or why this run cannot vouch for it. Rejects if Sass fails. */
  async run(engine: SassEngine, signal: AbortSignal): Promise<Map<SassJob, SassOutput | Doubt>> {
    const folder = (this.#folder = new BatchFolder());
    const { text, steps, helpers } = this.#script;
    const warnings: RaisedWarning[] = [];
    const script: Script = {
      text,
      options: {
        url: folder.urlOf('batch'),
        loadPaths: [folder.loadPath],
        importers: this.#lateSheet && [{ findFileUrl: (url) => this.#pause(url) }],
        quietDeps: true,
      },
      translate: (message, details) => {
        const reached = PROGRESS.exec(message)?.[1];
        if (!reached || folder.originalOf(details.span?.url ?? ''))
          return this.current && folder.translate(details);
        this.#reach(Number(reached));
        return undefined;
      },
      warn: (message, details) => warnings.push({ step: this.current!, message, details }),
    };
    try {
      for (const [name, helper] of helpers) folder.addHelper(name, helper);
      for (const step of this.#lateSheet ? this.plan.shared : steps) this.#copy(step);
      const [first] = this.plan.jobs.keys();
      const result = await runSass(script, first!, engine, signal);
      const loaded = result.loadedUrls.filter(({ href }) => !href.endsWith('/batch'));
      if (!folder.isJustWhatWasLoaded(loaded, this.#released.size > 0))
        throw new Error('Sass has not loaded what the scan found.');
      return splitOutput(result, warnings, this.plan, this.#script, folder);
    } catch (error) {
      const doubt = this.plan.jobs.size > 1 && doubtBehind(error, this.plan);
      if (!doubt) throw error;
      return new Map([...this.plan.jobs.keys()].map((job) => [job, doubt]));
    } finally {
      folder.remove();
    }
  }

  /** These sheets are no longer wanted from this run. What only they need is passed over. */
  release(jobs: SassJob[]): void {
    for (const job of jobs) this.#released.add(job);
    const wanted = [...this.plan.jobs].filter(([job]) => !this.#released.has(job));
    const needed = new Set(wanted.flatMap(([, steps]) => steps));
    try {
      for (const step of this.#script.steps) if (!needed.has(step)) this.#copy(step, true);
    } catch {
      // They are then compiled in vain.
    }
  }

  #copy(step: Step, isBlank = false): void {
    const script = this.#script;
    for (const module of step) {
      const source = isBlank ? { ...module, text: '', targets: new Map() } : module;
      const [name, ending] = [script.nameOf(module, step), script.endingOf(module, step)];
      this.#folder.addModule(name, source, ending, (target) => script.nameOf(target, step));
    }
  }

  #reach(index: number): void {
    this.current = this.#script.steps[index];
    // The run starts again if its process is ended, and that is no progress.
    if (index > this.#reached) this.onProgress?.();
    this.#reached = Math.max(this.#reached, index);
  }

  async #pause(url: string): Promise<URL | null> {
    if (url !== 'pause') return null;
    const [job, last] = await this.#lateSheet!();
    const { steps } = this.#script;
    steps[steps.length - 1] = last;
    this.plan.jobs.clear();
    this.plan.jobs.set(job, steps);
    this.#copy(last);
    return this.#folder.urlOf(PROGRESS_MODULE);
  }
}
