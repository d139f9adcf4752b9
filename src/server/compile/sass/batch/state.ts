import type { SassModule } from '../graph.ts';

/** A line, or a block with its head first. */
type Statement = string | [string, ...Statement[]];

/** It is deprecated, but the one way to ask that needs no `@use`, and so fits at a file's end. */
export const EXISTS_CALL = 'global-variable-exists($-styleroots)';

/** For each of `targets`: the variables that any of `modules` may assign after it has loaded. */
export function variablesAtRisk(
  modules: SassModule[],
  targets: Set<SassModule>,
): Map<SassModule, Set<string>> {
  const atRisk = new Map<SassModule, Set<string>>();
  for (const { writes } of new Set(modules)) {
    for (const [target, names] of writes) {
      if (!targets.has(target)) continue;
      if (!atRisk.has(target)) atRisk.set(target, new Set());
      for (const name of names) atRisk.get(target)!.add(name);
    }
  }
  return atRisk;
}

/**
 * Sass to put at the end of a module, where it reaches private variables too. A name that turns
 * out to be no variable of the module does no harm. Values go by plain assignments, which keep
 * the place that source maps give for them.
 *
 * - `save` remembers the values.
 * - `values` gives the current ones, to compare.
 * - `restore` puts them back. It is false if a variable has appeared, which cannot be undone.
 */
export function stateFunctions(module: SassModule, id: number, names: Set<string>): string {
  const each = (make: (name: string, saved: string, exists: string) => Statement[]): Statement[] =>
    [...names].flatMap((name, index) =>
      make(`$${name}`, `$-styleroots-${index}`, `-styleroots-exists("${name}")`),
    );
  const statements: Statement[] = [
    ...each((_, saved) => [`${saved}: styleroots-none`]),
    ['@function -styleroots-exists($-styleroots)', `@return ${EXISTS_CALL}`],
    [
      `@function styleroots-save-${id}()`,
      ...each((name, saved, exists) => [[`@if ${exists}`, `${saved}: ${name} !global`]]),
      '@return true',
    ],
    [
      `@function styleroots-values-${id}()`,
      '$-styleroots: null',
      ...each((name, saved) => [
        [`@if ${saved} != styleroots-none`, `$-styleroots: ($-styleroots, ${name})`],
      ]),
      '@return $-styleroots',
    ],
    [
      `@function styleroots-restore-${id}()`,
      ...each((name, saved, exists) => [
        [`@if ${saved} != styleroots-none`, `${name}: ${saved} !global`],
        [`@else if ${exists}`, '@return false'],
      ]),
      '@return true',
    ],
  ];
  // A file in the indented syntax must keep to tabs or to spaces.
  const unit = module.language === 'sass' ? (/^\t+[^\s/]/m.test(module.text) ? '\t' : ' ') : '';
  return statements.map((statement) => print(statement, unit)).join('');
}

/** In the indented syntax if there is a `unit` of indentation, else as SCSS. */
function print(statement: Statement, unit: string, indent = ''): string {
  if (typeof statement === 'string') return unit ? `${indent}${statement}\n` : `${statement};`;
  const [head, ...body] = statement;
  const inner = body.map((each) => print(each, unit, indent + unit)).join('');
  return unit ? `${indent}${head}\n${inner}` : `${head}{${inner}}`;
}
