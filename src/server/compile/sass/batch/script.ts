import { outlinesOf, type SassModule } from '../graph.ts';
import { isPrivate } from '../scan.ts';
import { endMarker, markersFor, TAG } from './markers.ts';
import { headOf, type BatchPlan, type Step } from './plan.ts';
import { privateSnapshot, publicSnapshot, type Snapshot, variablesAtRisk } from './snapshot.ts';

/** Matches the `@debug` that comes before each step, and after the last. */
export const PROGRESS = new RegExp(`^${TAG}:(\\d+)$`);
/** The first module of every batch. Its marker parts the `@import`s at the top from the other CSS. */
export const PROGRESS_MODULE = `${TAG}-progress`;

/**
 * Writes the Sass that runs a plan. After the common start, each step that could assign another
 * step's variables is followed by putting them back, so every step meets them as the common start
 * left them. That is right for a sheet, since nothing follows it when it runs alone. It is right
 * for a module only if there was nothing to put back, so the script reports those that changed any.
 */
export class BatchScript {
  /** The shared steps, and then each sheet's own. */
  readonly steps: Step[];
  readonly text: string;
  /** By name: the modules that the script needs beside the user's. */
  readonly helpers = new Map([
    [
      PROGRESS_MODULE,
      `@function reach($step) { @debug "${TAG}:#{$step}"; @return null } ${endMarker('start')};`,
    ],
  ]);
  /** Shared steps that are printed again at the end, to see whether a later step has extended them. */
  readonly reprinted: Step[];
  readonly #sharedStepOf: Map<SassModule, Step>;
  readonly #snapshots = new Map<SassModule, { outside?: Snapshot; inside?: Snapshot }>();

  /** With `pauses`, the script loads a URL that only an importer can answer, just before its last step. */
  constructor(plan: BatchPlan, pauses: boolean) {
    const shared = [...plan.shared];
    const own = [...plan.jobs.values()].map((each) => each.at(-1)!);
    this.steps = [...shared, ...own];
    this.#sharedStepOf = new Map(shared.flatMap((step) => step.map((module) => [module, step])));
    const all = this.steps.flat();
    const atRisk = variablesAtRisk(own.length > 1 ? all : [], new Set(shared.flat()));
    for (const [module, names] of atRisk) {
      const id = this.nameOf(module);
      const hidden = [...names].filter(isPrivate);
      const open = [...names].filter((name) => !isPrivate(name));
      const outside = open.length > 0 ? publicSnapshot(`${id}-snapshot`, id, open) : undefined;
      const inside = hidden.length > 0 ? privateSnapshot(id, module, hidden) : undefined;
      this.#snapshots.set(module, { outside, inside });
      if (outside) this.helpers.set(outside.id, outside.text);
    }
    const isShared = (step: Step): boolean =>
      [...plan.jobs.values()].filter((each) => each.includes(step)).length > 1;
    this.reprinted = outlinesOf(all).some(({ hasExtend }) => hasExtend)
      ? shared.filter(isShared)
      : [];
    this.text = this.#write(plan, pauses);
  }

  /** Names the copy of a module that a step loads. Sass runs each copy once. */
  nameOf(module: SassModule, from?: Step): string {
    const step = from?.includes(module) ? from : this.#sharedStepOf.get(module)!;
    return `${TAG}-${this.steps.indexOf(step)}-${step.length - step.indexOf(module)}`;
  }

  /** Returns the text to append to a module's copy, which is in the syntax `language`. */
  endingOf(module: SassModule, step: Step, language: string): string {
    const isShared = this.#sharedStepOf.get(module) === step;
    const snapshot = (isShared && this.#snapshots.get(module)?.inside?.text) || '';
    return markersFor(this.nameOf(module, step), language) + snapshot;
  }

  /** Whether the script's report says that this step has changed another step's variables. */
  hasAssigned(step: Step, report: string): boolean {
    return report.includes(` ${this.steps.indexOf(step)}-true`);
  }

  #write(plan: BatchPlan, pauses: boolean): string {
    const start = plan.commonStart();
    const lines = ['@use "sass:meta";', `@use "${PROGRESS_MODULE}" as progress;`];
    let report = 'report';
    const hasFunctionValues = outlinesOf(this.steps.flat()).some((each) => each.hasFunctionValues);
    const saved: string[] = [];
    const snapshotsOf = (modules: SassModule[]): string[] =>
      modules.flatMap((module) =>
        Object.values(this.#snapshots.get(module) ?? {}).flatMap((each) => each?.id ?? []),
      );
    const call = (id: string, name: string): string => `${id}.${id}-${name}()`;
    const save = (id: string): string =>
      `$_: ${call(id, 'save')}; $v${id}: ${call(id, 'values')}; $t${id}: meta.inspect($v${id});`;
    // `==` alone takes 1in for 96px, and the text alone takes a number for a string.
    const isChanged = (id: string): string =>
      `${call(id, 'values')} != $v${id} or meta.inspect(${call(id, 'values')}) != $t${id}`;

    for (const [index, step] of this.steps.entries()) {
      const isShared = plan.shared.has(step);
      if (pauses && step === this.steps.at(-1)) lines.push('@use "pause";');
      lines.push(`$_: progress.reach(${index});`);
      for (const module of step.toReversed()) {
        const { inside, outside } = (isShared && this.#snapshots.get(module)) || {};
        if (inside || module === headOf(step)) lines.push(`@use "${this.nameOf(module, step)}";`);
        if (outside) lines.push(`@use "${outside.id}";`);
      }
      const saveAll = (modules: SassModule[]): void => {
        saved.push(...snapshotsOf(modules));
        lines.push(...snapshotsOf(modules).map(save));
      };
      if (index === start - 1) saveAll(this.steps.slice(0, start).flat());
      if (index < start) continue;
      // Through a stored function, a step can assign in a module that it does not load.
      const exposed = hasFunctionValues
        ? [...saved]
        : snapshotsOf(headOf(step).upstream.filter((each) => !step.includes(each)));
      if (isShared && exposed.length > 0) {
        lines.push(`$changed${index}: ${exposed.map(isChanged).join(' or ')};`);
        report += ` ${index}-#{$changed${index}}`;
      }
      lines.push(...exposed.map((id) => `$_: ${call(id, 'restore')};`));
      if (isShared) saveAll(step);
    }
    return [
      ...lines,
      `$_: progress.reach(${this.steps.length});`,
      `${endMarker(report)};`,
      ...this.reprinted.map((step) => `@include meta.load-css("${this.nameOf(headOf(step))}");`),
    ].join('\n');
  }
}
