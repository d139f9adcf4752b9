// Guesses which modules sheets cannot share. A batch finds that out for certain, but it then takes a
// second batch to compile them. A wrong guess costs only time.
import { outlinesOf, type SassModule } from '../graph.ts';

/** So many sheets can each load a module for themselves in about the time of another run. */
export const FEW = 8;
const EXTEND = /@extend\s+([%.]?[\w-]+)/g;

/** Returns the files that may assign variables as they load, and that few of these sheets load. */
export function riskyToShare(sheets: SassModule[]): string[] {
  const users = new Map<SassModule, number>();
  for (const module of sheets.flatMap(({ upstream }) => upstream))
    users.set(module, (users.get(module) ?? 0) + 1);
  const mayAssign = (module: SassModule): boolean =>
    outlinesOf([module]).some(({ mayEmitCss }) => mayEmitCss) &&
    module.upstream.some(({ writes }) => writes.size > 0);
  const few = Math.min(FEW, sheets.length - 1);
  return [...users].flatMap(([each, count]) => (count <= few && mayAssign(each) ? each.file : []));
}

/** Returns the files of the modules that seem to hold the target of an `@extend` in `text`. */
export function extendedBy(text: string, modules: SassModule[], mayBeNested = false): string[] {
  const targets = [...text.matchAll(EXTEND)].map(([, target]) => target!.replace('.', '\\.'));
  if (targets.length === 0) return [];
  const lineStart = mayBeNested ? '(?![ \\t]*@extend)' : '(?![\\s@/$])';
  const rule = new RegExp(`^${lineStart}.*(?:${targets.join('|')})(?![\\w-])`, 'm');
  const hasRule = (module: SassModule): boolean =>
    rule.test(module.text) ||
    [...module.targets].some(([load, each]) => load.rule === 'import' && hasRule(each));
  return modules.filter(hasRule).map(({ file }) => file);
}
