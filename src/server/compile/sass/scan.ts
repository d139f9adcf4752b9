import { lineUpTo, type Masked, maskText } from '../read/mask.ts';
import { type FileLoads, findLoads } from './loads.ts';

/**
 * What can be told of a Sass file without running it. Assignments, `@extend` and function values
 * are sought in the whole text, strings and comments too, so they can only be found too often.
 */
export interface SassOutline extends Omit<FileLoads, 'isUnderstood'> {
  /** Why no sheet that loads the file can be in a batch. */
  obstacle?: string;
  /** Every variable that it may assign, with `-` for `_`. */
  assigned: Set<string>;
  /** The variables that it may assign as `namespace.$name`. */
  assignedOutside: Set<string>;
  /** The variables that it may assign with `!global`. */
  assignedGlobally: Set<string>;
  /** The variables that it plainly declares for the whole module. */
  declared: Set<string>;
  hasExtend: boolean;
  /** It may turn a function or a mixin into a value, which any module can then call. */
  hasFunctionValues: boolean;
  /** It has a function, a mixin or an `@import` inside a block. */
  hasNestedCallables: boolean;
  /** It has a rule or an `@include` outside any mixin. This is a guess, and no CSS depends on it. */
  mayEmitCss: boolean;
}

/** The members of `sass:meta` that give the same result in a batch. Any other keeps a sheet out. */
const HARMLESS_META = new Set(
  `accepts-content apply calc-args calc-name call content-exists feature-exists function-exists
  get-function get-mixin global-variable-exists inspect keywords mixin-exists module-mixins
  module-variables type-of variable-exists`.split(/\s+/),
);
/** The built-in modules that are known here. */
const UNKNOWN_BUILT_IN = /["']sass:(?!(?:color|list|map|math|meta|selector|string)["'])\w+["']/;
/** These are sought by name too, since they can be reached under any namespace or none. */
const OBSTACLES: [pattern: RegExp, cause: string][] = [
  [/load[-_]css/, 'meta.load-css'],
  [/module[-_]functions/, 'meta.module-functions'],
  [/unique[-_]id|\brandom\s*\(|get[-_]function\s*\([^)]*random/, 'a random value'],
  [/[@!$][\w-]*\\|\\\w+ ?[\w-]*\(/, 'an escape in a name'],
  [UNKNOWN_BUILT_IN, 'an unknown built-in module'],
];
const ASSIGNMENT = /\.?\$([\w\u0080-\uffff-]+)(?=\s*[:/])/g;
const TOP_DECLARATION = /(?:^|[;}])\s*\$([\w-]+)\s*:/gm;
const GLOBAL_DECLARATION = /\$([\w-]+)\s*:[^:;{}]*!global/g;
const PLAIN_INTERPOLATION = String.raw`(?<=#)\{[\w$.-]*\}`;
const IN_QUOTES = String.raw`(?:[^"'{}\\\n]|${PLAIN_INTERPOLATION})*`;
const PLAIN_TERM = String.raw`[\w$.,+*%!<>=&# \t\n-]|${PLAIN_INTERPOLATION}|"${IN_QUOTES}"|'${IN_QUOTES}'`;
const inBrackets = (depth: number): string =>
  depth === 0 ? PLAIN_TERM : String.raw`${PLAIN_TERM}|\((?::|${inBrackets(depth - 1)})*\)`;
/** A `!global` assignment whose brackets and quotes pair up, so it is not the tail of another. */
const PLAIN_GLOBAL = new RegExp(String.raw`\$([\w-]+) *:(?:${inBrackets(10)})*!global`, 'g');

export const isPrivate = (name: string): boolean => name.startsWith('-');
const nameIn = ([, name]: string[]): string => name!.replaceAll('_', '-');
const countCallables = (code: string): number =>
  code.split(/@function|@mixin|@import|^\s*=/m).length;

export function scanSass(source: string, language: string): SassOutline {
  const isIndented = language === 'sass';
  const masked = maskText(source, language !== 'css', isIndented);
  const { code } = masked;
  const topLevel = isIndented ? code.replace(/^[ \t].*/gm, '') : withoutBlocks(code);
  const { isUnderstood, ...loads } = findLoads(source, masked, language);
  const [assigned, assignedOutside] = [new Set<string>(), new Set<string>()];
  for (const match of source.matchAll(ASSIGNMENT))
    (match[0][0] === '.' ? assignedOutside : assigned).add(nameIn(match));
  return {
    ...loads,
    obstacle:
      obstacleIn(source, masked, isIndented) ??
      (isUnderstood ? undefined : 'a load that is not plainly written'),
    assigned,
    assignedOutside,
    assignedGlobally: globalsIn(source, isIndented) ?? assigned,
    declared: new Set(
      [...topLevel.matchAll(TOP_DECLARATION), ...code.matchAll(GLOBAL_DECLARATION)].map(nameIn),
    ),
    hasExtend: source.includes('@extend'),
    hasFunctionValues: /get[-_](?:function|mixin)|module[-_]mixins/.test(source),
    hasNestedCallables: countCallables(code) > countCallables(topLevel),
    mayEmitCss: isIndented
      ? /^(?:[^\s$@=%/)]|@include|@media)/m.test(topLevel)
      : /(?:^|[;}])\s*(?:@include|(?!@mixin|@function|%)[^\s;{}][^;{}]*\{)/.test(
          topLevel.replace(/#\{[^{}]*\}/g, 'x'),
        ),
  };
}

function obstacleIn(source: string, { comments }: Masked, isIndented: boolean): string | undefined {
  const known = OBSTACLES.find(([pattern]) => pattern.test(source));
  if (known) return known[1];
  for (const [, member] of source.matchAll(/(?<![\w.-])meta\.([\w-]+)\(/g))
    if (!HARMLESS_META.has(member!.replaceAll('_', '-'))) return `meta.${member}`;
  // A batch appends text to each file, which must not complete what the file has left open.
  const last = comments.at(-1);
  const endsInComment = last?.isLoud && !source.slice(last.start + 2, last.end).endsWith('*/');
  if ((endsInComment && !isIndented) || source.endsWith('\\')) return 'an unfinished file';
  return undefined;
}

/** Returns the variables that are assigned with `!global`, or nothing if one cannot be named for sure. */
function globalsIn(source: string, isIndented: boolean): Set<string> | undefined {
  const count = source.split('!global').length - 1;
  // A match that spans lines might begin in a comment or a string, and only seem to go on.
  const isClear = ({ 0: text, index }: RegExpExecArray): boolean =>
    !text.includes('\n') ||
    (!isIndented && !lineUpTo(source, index).trim() && !/\/\/|\*\//.test(text));
  const found = count > 0 ? [...source.matchAll(PLAIN_GLOBAL)].filter(isClear) : [];
  return found.length === count ? new Set(found.map(nameIn)) : undefined;
}

/** Empties each block of the code. What is in `@if` and in loops stays, as it is top-level code. */
function withoutBlocks(code: string): string {
  let [kept, from, depth] = ['', 0, 0];
  for (const { 0: mark, index } of code.matchAll(/#\{[^{}]*\}|[{};]/g)) {
    if (mark.length > 1) continue;
    const statement = code.slice(from, index + 1);
    from = index + 1;
    if (depth > 0) depth += Number(mark === '{') - Number(mark === '}');
    else if (mark !== '{') kept += statement;
    else if (!/^\s*@(if|else|each|for|while)\b/.test(statement))
      [kept, depth] = [`${kept}${statement}}`, 1];
  }
  return kept + code.slice(from);
}
