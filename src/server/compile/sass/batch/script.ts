import { isDependency } from '../../support/paths.ts';
import { outlinesOf, type SassModule } from '../graph.ts';
import { headOf, type Plan, type Step } from './plan.ts';
import { stateFunctions, variablesAtRisk } from './state.ts';

/** The script names each module by its number, and the number after the last for its own end. */
export const MODULE_URL = /styleroots-module-(\d+)$/;
/** Closes each step's CSS, and heads the script's report. */
export const MARKER = /^\/\*styleroots:(\w+)(.*)\*\/$/;

/**
 * Writes the Sass that runs a plan. After the common start, each step that could assign another
 * step's variables is followed by putting them back, so every step meets them as the common start
 * left them. That is right for a sheet, since nothing follows it when it runs alone. It is right
 * for a module only if there was nothing to put back, so the script reports those that changed any.
 */
export class BatchScript {
  readonly steps: Step[];
  /** Those that the script may name: the shared ones, and the sheets. */
  readonly modules: SassModule[];
  readonly text: string;
  /** Shared steps whose CSS is emitted once more, without what later steps have extended it by. */
  readonly copied: Step[];
  readonly #sharedCount: number;
  readonly #atRisk: Map<SassModule, Set<string>>;

  constructor(plan: Plan) {
    const shared = [...plan.shared];
    const own = [...plan.jobs.values()].map((each) => each.at(-1)!);
    const steps = (this.steps = [...shared, ...own]);
    const modules = (this.modules = [...shared.flat(), ...own.map(headOf)]);
    const ids = new Map(modules.map((module, id) => [module, id]));
    this.#sharedCount = shared.length;
    const start = plan.commonStart();
    this.#atRisk = variablesAtRisk(own.length > 1 ? steps.flat() : [], new Set(shared.flat()));

    // Sass takes what is loaded by a URL with a scheme for a dependency, which `quietDeps` silences.
    const urlOf = (module: SassModule): string =>
      `"${isDependency(module.file) ? 'x:' : '/'}styleroots-module-${ids.get(module)}"`;
    const lines = ['@use "sass:meta";'];
    const report: string[] = [];
    const call = (module: SassModule, name: string): string =>
      `m${ids.get(module)}.styleroots-${name}-${ids.get(module)}()`;
    const save = (module: SassModule): string => {
      const id = ids.get(module);
      return `$_: ${call(module, 'save')}; $v${id}: ${call(module, 'values')}; $t${id}: meta.inspect($v${id});`;
    };
    // `==` alone takes 1in for 96px, and the text alone takes a number for a string.
    const isChanged = (module: SassModule): string =>
      `${call(module, 'values')} != $v${ids.get(module)} or meta.inspect(${call(module, 'values')}) != $t${ids.get(module)}`;
    const hasState = (module: SassModule): boolean => this.#atRisk.has(module);

    for (const [index, step] of steps.entries()) {
      const withState = index < shared.length ? step.filter(hasState) : [];
      for (const module of new Set([headOf(step), ...withState]))
        lines.push(`@use ${urlOf(module)} as m${ids.get(module)};`);
      if (index === start - 1)
        lines.push(...steps.slice(0, start).flat().filter(hasState).map(save));
      if (index < start) continue;
      const exposed = headOf(step).upstream.filter(
        (each) => hasState(each) && !step.includes(each),
      );
      if (exposed.length > 0) {
        const changed = index < shared.length ? exposed.map(isChanged).join(' or ') : 'false';
        const restored = exposed.map((each) => call(each, 'restore')).join(' and ');
        lines.push(`$c${index}: ${changed}; $r${index}: ${restored};`);
        report.push(` ${index},#{$c${index}},#{$r${index}}`);
      }
      lines.push(...withState.map(save));
    }

    const users = (step: Step): number =>
      [...plan.jobs.values()].filter((each) => each.includes(step)).length;
    const mayExtend = outlinesOf(steps.flat()).some((outline) => outline.hasExtend);
    this.copied = mayExtend ? shared.filter((step) => users(step) > 1) : [];
    lines.push(
      `@use "/styleroots-module-${modules.length}" as end;`,
      `/*styleroots:report${report.join('')}*/`,
      ...this.copied.map((step) => `@include meta.load-css(${urlOf(headOf(step))});`),
    );
    this.text = lines.join('\n');
  }

  /** What follows a module's own text. No place in that text moves. */
  endingOf(module: SassModule, stepIndex: number): string {
    const names = stepIndex < this.#sharedCount && this.#atRisk.get(module);
    const state = names ? stateFunctions(module, this.modules.indexOf(module), names) : '';
    const marker = headOf(this.steps[stepIndex]!) === module ? `/*styleroots:${stepIndex}*/` : '';
    if (!state && !marker) return '';
    return `\n${module.language === 'sass' ? '' : ';'}${state}\n${marker}\n`;
  }
}
