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
  readonly modules: SassModule[];
  readonly text: string;
  /** Shared steps whose CSS is emitted once more, without what later steps have extended it by. */
  readonly copied: Step[];
  readonly #atRisk: Map<SassModule, Set<string>>;

  constructor(plan: Plan) {
    const steps = (this.steps = plan.steps());
    const modules = (this.modules = steps.flat());
    const ids = new Map(modules.map((module, id) => [module, id]));
    const start = plan.commonStart();
    const firstSheet = steps.length - plan.jobs.size;
    this.#atRisk = variablesAtRisk(start < steps.length ? modules : []);
    for (const module of steps.slice(firstSheet).flat()) this.#atRisk.delete(module);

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
      for (const module of new Set([headOf(step), ...step.filter(hasState)]))
        lines.push(`@use ${urlOf(module)} as m${ids.get(module)};`);
      if (index === start - 1)
        lines.push(...steps.slice(0, start).flat().filter(hasState).map(save));
      if (index < start) continue;
      const exposed = headOf(step).upstream.filter(
        (each) => hasState(each) && !step.includes(each),
      );
      if (exposed.length > 0) {
        const changed = index < firstSheet ? exposed.map(isChanged).join(' or ') : 'false';
        const restored = exposed.map((each) => call(each, 'restore')).join(' and ');
        lines.push(`$c${index}: ${changed}; $r${index}: ${restored};`);
        report.push(` ${index},#{$c${index}},#{$r${index}}`);
      }
      lines.push(...step.filter(hasState).map(save));
    }

    const users = (step: Step): number =>
      [...plan.jobs.values()].filter((each) => each.includes(step)).length;
    const mayExtend = outlinesOf(modules).some((outline) => outline.hasExtend);
    this.copied = mayExtend ? steps.slice(0, firstSheet).filter((step) => users(step) > 1) : [];
    lines.push(
      `@use "/styleroots-module-${modules.length}" as end;`,
      `/*styleroots:report${report.join('')}*/`,
      ...this.copied.map((step) => `@include meta.load-css(${urlOf(headOf(step))});`),
    );
    this.text = lines.join('\n');
  }

  /** What follows a module's own text. No place in that text moves. */
  endingOf(module: SassModule, stepIndex: number): string {
    const names = this.#atRisk.get(module);
    const state = names ? stateFunctions(this.modules.indexOf(module), names, module.language) : '';
    const marker = headOf(this.steps[stepIndex]!) === module ? `/*styleroots:${stepIndex}*/` : '';
    if (!state && !marker) return '';
    return `\n${module.language === 'sass' ? '' : ';'}${state}\n${marker}\n`;
  }
}
