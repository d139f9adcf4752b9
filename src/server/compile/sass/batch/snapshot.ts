// Writes the Sass that saves a shared module's variables, and puts them back after each sheet.
import type { SassModule } from '../graph.ts';

/** A line, or a block with its head first. */
type Statement = string | [string, ...Statement[]];

/** Returns, for each of `targets`, the variables that any of `modules` may assign after it has loaded. */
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
 * Sass that saves some of a module's variables, with three functions: `save` remembers them,
 * `values` gives the current ones to compare, and `restore` puts them back. Values go by plain
 * assignments, which keep the place that source maps give for them.
 */
export interface Snapshot {
  /** The name of the module that holds it, and the start of its functions' names. */
  id: string;
  text: string;
}

/**
 * Writes a module that saves public variables of the module at `url`. It skips a name that the
 * module lacks.
 */
export function publicSnapshot(id: string, url: string, names: string[]): Snapshot {
  const statements = snapshotCode(
    id,
    names,
    (name) => `m.$${name}`,
    '',
    (name, saved) => [
      `@if meta.global-variable-exists("${name}", "m")`,
      `${saved}: m.$${name} !global`,
      // Where a module both has and forwards a name, Sass reads the one and assigns the other.
      `m.$${name}: styleroots-none`,
      [`@if m.$${name} != styleroots-none`, '@error "It cannot be put back."'],
      `m.$${name}: ${saved}`,
    ],
  );
  const text = [`@use "sass:meta"`, `@use "${url}" as m`, ...statements].map((each) =>
    print(each, ''),
  );
  return { id, text: text.join('') };
}

/**
 * Writes text to append to a module, which saves its private variables. `!global` has declared them
 * all.
 */
export function privateSnapshot(id: string, module: SassModule, names: string[]): Snapshot {
  const statements = snapshotCode(
    id,
    names,
    (name) => `$${name}`,
    ' !global',
    (name, saved) => `${saved}: $${name} !global`,
  );
  // A file in the indented syntax must keep to tabs or to spaces.
  const unit = module.language === 'sass' ? (/^\t+[^\s/]/m.test(module.text) ? '\t' : ' ') : '';
  return { id, text: statements.map((statement) => print(statement, unit)).join('') };
}

function snapshotCode(
  id: string,
  names: string[],
  refer: (name: string) => string,
  flag: string,
  save: (name: string, saved: string) => Statement,
): Statement[] {
  const each = (make: typeof save): Statement[] =>
    names.map((name, index) => make(name, `$-styleroots-${index}`));
  const ifSaved = (make: (variable: string, saved: string) => string): Statement[] =>
    each((name, saved) => [`@if ${saved} != styleroots-none`, make(refer(name), saved)]);
  return [
    ...each((_, saved) => `${saved}: styleroots-none`),
    [`@function ${id}-save()`, ...each(save), '@return null'],
    [
      `@function ${id}-values()`,
      '$-styleroots: null',
      ...ifSaved((variable) => `$-styleroots: ($-styleroots, ${variable})`),
      '@return $-styleroots',
    ],
    [
      `@function ${id}-restore()`,
      ...ifSaved((variable, saved) => `${variable}: ${saved}${flag}`),
      '@return null',
    ],
  ];
}

/** Prints a statement in the indented syntax if there is a `unit` of indentation, else as SCSS. */
function print(statement: Statement, unit: string, indent = ''): string {
  if (typeof statement === 'string') return unit ? `${indent}${statement}\n` : `${statement};`;
  const [head, ...body] = statement;
  const inner = body.map((each) => print(each, unit, indent + unit)).join('');
  return unit ? `${indent}${head}\n${inner}` : `${head}{${inner}}`;
}
