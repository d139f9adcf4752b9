import { isDependency } from '../../support/paths.ts';
import { outlinesOf, type SassModule } from '../graph.ts';
import { headOf, type Plan, type Step } from './plan.ts';
import { isPrivate, type Keeper, privateKeeper, publicKeeper, variablesAtRisk } from './state.ts';

/** The script names each module by its number, and the number after the last for its own end. */
export const SCRIPT_LOAD = /styleroots-(module|keeper)-(\d+)$/;
/** Closes each step's CSS, and heads the script's report. */
export const MARKER = /^\/\*styleroots:(\w+)(.*)\*\/$/;

/**
 * Writes the Sass that runs a plan. After the common start, each step that could assign another
 * step's variables is followed by putting them back, so every step meets them as the common start
 * left them. That is right for a sheet, since nothing follows it when it runs alone. It is right
 * for a module only if there was nothing to put back, so the script reports those that changed any.
 */
export class BatchScript {
  /** The shared ones, and then each sheet's own. */
  readonly steps: Step[];
  /** Those that the script may name: the shared ones, and the sheets. */
  readonly modules: SassModule[];
  readonly text: string;
  /** Shared steps whose CSS is emitted once more, without what later steps have extended it by. */
  readonly copied: Step[];
  readonly #shared: Step[];
  readonly #keepers = new Map<SassModule, { outside?: Keeper; inside?: Keeper }>();

  constructor(plan: Plan) {
    const shared = (this.#shared = [...plan.shared]);
    const own = [...plan.jobs.values()].map((each) => each.at(-1)!);
    this.steps = [...shared, ...own];
    this.modules = [...shared.flat(), ...own.map(headOf)];
    const all = this.steps.flat();
    for (const [module, atRisk] of variablesAtRisk(
      own.length > 1 ? all : [],
      new Set(shared.flat()),
    )) {
      const id = this.modules.indexOf(module);
      const hidden = [...atRisk].filter(isPrivate);
      const open = [...atRisk].filter((name) => !isPrivate(name));
      this.#keepers.set(module, {
        outside: open.length > 0 ? publicKeeper(`k${id}`, this.#urlOf(module), open) : undefined,
        inside: hidden.length > 0 ? privateKeeper(`m${id}`, module, hidden) : undefined,
      });
    }
    const isShared = (step: Step): boolean =>
      [...plan.jobs.values()].filter((each) => each.includes(step)).length > 1;
    this.copied = outlinesOf(all).some(({ hasExtend }) => hasExtend) ? shared.filter(isShared) : [];
    this.text = this.#write(plan.commonStart());
  }

  keeperOf(id: number): string {
    return this.#keepers.get(this.modules[id]!)!.outside!.text;
  }

  /** What follows a module's own text. No place in that text moves. */
  endingOf(module: SassModule, step: Step): string {
    const state = (this.#shared.includes(step) && this.#keepers.get(module)?.inside?.text) || '';
    const marker = headOf(step) === module ? `/*styleroots:${this.steps.indexOf(step)}*/` : '';
    return state || marker ? `\n${module.language === 'sass' ? '' : ';'}${state}\n${marker}\n` : '';
  }

  #write(start: number): string {
    const lines = ['@use "sass:meta";'];
    let report = '';
    const keepersOf = (modules: SassModule[]): string[] =>
      modules.flatMap((module) =>
        Object.values(this.#keepers.get(module) ?? {}).flatMap((each) => each?.id ?? []),
      );
    const call = (id: string, name: string): string => `${id}.styleroots-${name}-${id}()`;
    const save = (id: string): string =>
      `$_: ${call(id, 'save')}; $v${id}: ${call(id, 'values')}; $t${id}: meta.inspect($v${id});`;
    // `==` alone takes 1in for 96px, and the text alone takes a number for a string.
    const isChanged = (id: string): string =>
      `${call(id, 'values')} != $v${id} or meta.inspect(${call(id, 'values')}) != $t${id}`;

    for (const [index, step] of this.steps.entries()) {
      const isShared = index < this.#shared.length;
      for (const module of step.toReversed()) {
        const id = this.modules.indexOf(module);
        const { inside, outside } = (isShared && this.#keepers.get(module)) || {};
        if (inside || module === headOf(step)) lines.push(`@use ${this.#urlOf(module)} as m${id};`);
        if (outside) lines.push(`@use "/styleroots-keeper-${id}" as ${outside.id};`);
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
      `@use "/styleroots-module-${this.modules.length}" as end;`,
      `/*styleroots:report${report}*/`,
      ...this.copied.map((step) => `@include meta.load-css(${this.#urlOf(headOf(step))});`),
    ].join('\n');
  }

  /** Sass takes what is loaded by a URL with a scheme for a dependency, which `quietDeps` silences. */
  #urlOf(module: SassModule): string {
    return `"${isDependency(module.file) ? 'x:' : '/'}styleroots-module-${this.modules.indexOf(module)}"`;
  }
}
