// Compiles several sheets in one run of Sass. A `Batch` takes a `BatchPlan`, copies its modules to
// a temporary folder, and runs one script that loads them all. It returns each sheet's part of the
// output, or the reason why that sheet must be compiled again.
import type { SassEngine } from '../engines/engine.ts';
import { runSass, type SassJob, type SassOutput, type Script } from '../run.ts';
import { BatchFolder } from './folder.ts';
import { type RaisedWarning, type RetryReason, retryReasonFor, splitOutput } from './output.ts';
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
  /** Sass reduces what `#pause` throws to a message, so the error is kept here. */
  #lateWriteError?: unknown;
  /** Set where the run is to wait before its one sheet. It gives the sheet to take in its place. */
  readonly #lateSheet?: () => Promise<[SassJob, Step]>;

  constructor(plan: BatchPlan, lateSheet?: () => Promise<[SassJob, Step]>) {
    this.plan = plan;
    this.#script = new BatchScript(plan, !!lateSheet);
    this.#lateSheet = lateSheet;
  }

  /** Gives each sheet its output, or the reason to compile it again. Rejects if Sass or the disk fails. */
  async run(
    engine: SassEngine,
    signal: AbortSignal,
  ): Promise<Map<SassJob, SassOutput | RetryReason>> {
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
      return splitOutput(result, warnings, this.#wanted(), this.#script, folder);
    } catch (error) {
      const reason = this.plan.jobs.size > 1 && retryReasonFor(error, this.plan);
      if (!reason) throw this.#lateWriteError ?? error;
      return new Map([...this.plan.jobs.keys()].map((job) => [job, reason]));
    } finally {
      folder.remove();
    }
  }

  /** Gives up these sheets. The copies that only they need are emptied, so that Sass passes over them. */
  release(jobs: SassJob[]): void {
    for (const job of jobs) this.#released.add(job);
    const needed = new Set(this.#wanted().flatMap(([, steps]) => steps));
    try {
      for (const step of this.#script.steps) if (!needed.has(step)) this.#copy(step, true);
    } catch {
      // A copy that cannot be emptied is compiled, and its output is ignored.
    }
  }

  #wanted(): [SassJob, Step[]][] {
    return [...this.plan.jobs].filter(([job]) => !this.#released.has(job));
  }

  #copy(step: Step, isBlank = false): void {
    const script = this.#script;
    for (const module of step) {
      const source = isBlank ? { ...module, text: '', targets: new Map() } : module;
      this.#folder.addModule(
        script.nameOf(module, step),
        source,
        (language) => script.endingOf(module, step, language),
        (target) => script.nameOf(target, step),
      );
    }
  }

  #reach(index: number): void {
    this.current = this.#script.steps[index];
    // The run starts again if its process is ended, and that is no progress.
    if (index > this.#reached) this.onProgress?.();
    this.#reached = Math.max(this.#reached, index);
  }

  /** Holds Sass until the late sheet comes, and puts that sheet in the place of the last step. */
  async #pause(url: string): Promise<URL | null> {
    if (url !== 'pause') return null;
    const [job, last] = await this.#lateSheet!();
    const { steps } = this.#script;
    steps[steps.length - 1] = last;
    this.plan.jobs.clear();
    this.plan.jobs.set(job, steps);
    try {
      this.#copy(last);
    } catch (error) {
      throw (this.#lateWriteError = error);
    }
    return this.#folder.urlOf(PROGRESS_MODULE);
  }
}
