import path from 'node:path';
import picomatch from 'picomatch';
import { toSlashes } from '../compile/support/paths.ts';

type Pattern = string | RegExp;
type Patterns = Pattern | Pattern[];
type Filter = Patterns | { include?: Patterns; exclude?: Patterns };

/** A hook's `filter`, as Rollup defines it. */
export interface HookFilter {
  id?: Filter;
  code?: Filter;
  moduleType?: string[] | { include?: string[] };
}

function passes(text: string, filter: Filter = {}, matches: (pattern: string) => boolean): boolean {
  const isList = typeof filter === 'string' || filter instanceof RegExp || Array.isArray(filter);
  const { include = [], exclude = [] } = isList ? { include: filter, exclude: [] } : filter;
  const test = (pattern: Pattern): boolean =>
    typeof pattern === 'string' ? matches(pattern) : text.search(pattern) >= 0;
  const wanted = [include].flat();
  return ![exclude].flat().some(test) && (wanted.length === 0 || wanted.some(test));
}

/** Tests a module's id and type against a hook's filter, as Vite does before it calls the hook. */
export function admitsId(filter: HookFilter | undefined, id: string, type = 'css'): boolean {
  const { moduleType = [] } = filter ?? {};
  const types = Array.isArray(moduleType) ? moduleType : (moduleType.include ?? []);
  if (types.length > 0 && !types.includes(type)) return false;
  return passes(id, filter?.id, (glob) =>
    picomatch.isMatch(id, glob.startsWith('**') ? glob : toSlashes(path.resolve(glob)), {
      dot: true,
    }),
  );
}

export function admitsCode(filter: HookFilter | undefined, code: string): boolean {
  return passes(code, filter?.code, (text) => code.includes(text));
}
