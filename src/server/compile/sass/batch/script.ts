import { outlinesOf, type SassModule } from '../graph.ts';
import { isPrivate } from '../scan.ts';
import { headOf, type BatchPlan, type Step } from './plan.ts';
import { type Keeper, privateKeeper, publicKeeper, variablesAtRisk } from './state.ts';

/** Closes each step's CSS, and heads the script's report. */
export const MARKER = /^\/\*styleroots:(\w+)(.*)\*\/$/;
/** The `@debug` that comes before each step, and after the last. */
export const PROGRESS = /^styleroots:(\d+)$/;
export const PROGRESS_MODULE = 'styleroots-progress';

/**
 * Writes the Sass that runs a plan. After the common start, each step that could assign another
 * step's variables is followed by putting them back, so every step meets them as the common start
 * left them. That is right for a sheet, since nothing follows it when it runs alone. It is right
 * for a module only if there was nothing to put back, so the script reports those that changed any.
 */
export class BatchScript {
  /** The shared ones, and then each sheet's own. */
  readonly steps: Step[];
  readonly text: string;
  /** By name: the modules that the script needs beside the user's. */
  readonly helpers = new Map([
    [PROGRESS_MODULE, '@function reach($step) { @debug "styleroots:#{$step}"; @return null }'],
  ]);
  /** Shared steps whose CSS is emitted once more, without what later steps have extended it by. */
  readonly copied: Step[];
  readonly #sharedStepOf: Map<SassModule, Step>;
  readonly #keepers = new Map<SassModule, { outside?: Keeper; inside?: Keeper }>();

  /** With `pauses`, it loads a URL that only an importer can answer, just before its last step. */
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
      const outside = open.length > 0 ? publicKeeper(`${id}-keeper`, id, open) : undefined;
      const inside = hidden.length > 0 ? privateKeeper(id, module, hidden) : undefined;
      this.#keepers.set(module, { outside, inside });
      if (outside) this.helpers.set(outside.id, outside.text);
    }
    const isShared = (step: Step): boolean =>
      [...plan.jobs.values()].filter((each) => each.includes(step)).length > 1;
    this.copied = outlinesOf(all).some(({ hasExtend }) => hasExtend) ? shared.filter(isShared) : [];
    this.text = this.#write(plan, pauses);
  }

  /** Sass runs a module once for each name. A step that has the module itself gets its own. */
  nameOf(module: SassModule, from?: Step): string {
    const step = from?.includes(module) ? from : this.#sharedStepOf.get(module)!;
    return `styleroots-${this.steps.indexOf(step)}-${step.length - step.indexOf(module)}`;
  }

  /** What follows a module's own text. No place in that text moves. */
  endingOf(module: SassModule, step: Step): string {
    const isShared = this.#sharedStepOf.get(module) === step;
    const state = (isShared && this.#keepers.get(module)?.inside?.text) || '';
    const marker = headOf(step) === module ? `/*styleroots:${this.steps.indexOf(step)}*/` : '';
    return state || marker ? `\n${module.language === 'sass' ? '' : ';'}${state}\n${marker}\n` : '';
  }

  #write(plan: BatchPlan, pauses: boolean): string {
    const start = plan.commonStart();
    const lines = ['@use "sass:meta";', `@use "${PROGRESS_MODULE}" as progress;`];
    let report = '';
    const keepersOf = (modules: SassModule[]): string[] =>
      modules.flatMap((module) =>
        Object.values(this.#keepers.get(module) ?? {}).flatMap((each) => each?.id ?? []),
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
        const { inside, outside } = (isShared && this.#keepers.get(module)) || {};
        if (inside || module === headOf(step)) lines.push(`@use "${this.nameOf(module, step)}";`);
        if (outside) lines.push(`@use "${outside.id}";`);
      }
      if (index === start - 1)
        lines.push(...keepersOf(this.steps.slice(0, start).flat()).map(save));
      if (index < start) continue;
      const exposed = keepersOf(headOf(step).upstream.filter((each) => !step.includes(each)));
      if (isShared && exposed.length > 0) {
        lines.push(`$changed${index}: ${exposed.map(isChanged).join(' or ')};`);
        report += ` ${index},#{$changed${index}}`;
      }
      lines.push(...exposed.map((id) => `$_: ${call(id, 'restore')};`));
      if (isShared) lines.push(...keepersOf(step).map(save));
    }
    return [
      ...lines,
      `$_: progress.reach(${this.steps.length});`,
      `/*styleroots:report${report}*/`,
      ...this.copied.map((step) => `@include meta.load-css("${this.nameOf(headOf(step))}");`),
    ].join('\n');
  }
}
