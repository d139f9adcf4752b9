import { lineUpTo, maskText } from '../read/mask.ts';

export interface Load {
  url: string;
  /** Where the URL stands, with its quotes. */
  start: number;
  end: number;
  /** The namespace that Sass takes from the URL, where the rule names none. */
  namespace?: string;
  rule: 'use' | 'forward' | 'import';
  /** `@use … as *` */
  isStar?: boolean;
  /** No code of this file runs before it, and it has no `with`. */
  isIndependent?: boolean;
  /** A `/*` comment comes before it. */
  followsComment?: boolean;
}

/**
 * What can be told of a Sass file without running it. What bears on state is sought in the whole
 * text, strings and comments too, so that it can only be found too often.
 */
export interface SassOutline {
  loads: Load[];
  /** Why no sheet that loads it can be in a batch. */
  obstacle?: string;
  /** Every variable that it may assign, with `-` for `_`. */
  assigned: Set<string>;
  /** Those that it may assign as `namespace.$name`. */
  assignedOutside: Set<string>;
  /** Those that it may assign with `!global`. */
  assignedGlobally: Set<string>;
  /** Those that it plainly declares for the whole module. */
  declared: Set<string>;
  hasExtend: boolean;
  /** It has `@forward … as prefix-*`. */
  hasPrefix: boolean;
  /** Where each `with (…)` starts and ends, if nothing but loads comes before the last. */
  configurations: [start: number, end: number][];
  /** It has a rule or an `@include` outside any mixin. A guess, for a warning. */
  mayEmitCss: boolean;
}

const OBSTACLES: [pattern: RegExp, cause: string][] = [
  [/load[-_]css/, 'meta.load-css'],
  [/unique[-_]id|\brandom\s*\(|get[-_]function\s*\([^)]*random/, 'a random value'],
  [/module[-_]functions/, 'meta.module-functions'],
  [/[@!$][\w-]*\\|\\\w+ ?[\w-]*\(/, 'an escape in a name'],
];
const UNCLEAR = 'a load that is not plainly written';
const ASSIGNMENT = /\.?\$([\w\u0080-\uffff-]+)(?=\s*[:/])/g;
const TOP_DECLARATION = /(?:^|[;}])\s*\$([\w-]+)\s*:/gm;
const GLOBAL_DECLARATION = /\$([\w-]+)\s*:[^:;{}]*!global/g;
const PLAIN_HOLE = String.raw`(?<=#)\{[\w$.-]*\}`;
const IN_QUOTES = String.raw`(?:[^"'{}\\\n]|${PLAIN_HOLE})*`;
const PLAIN_TERM = String.raw`[\w$.,+*%!<>=&# \t\n-]|${PLAIN_HOLE}|"${IN_QUOTES}"|'${IN_QUOTES}'`;
const inBrackets = (depth: number): string =>
  depth === 0 ? PLAIN_TERM : String.raw`${PLAIN_TERM}|\((?::|${inBrackets(depth - 1)})*\)`;
/** With its brackets and quotes in pairs, so it cannot be the tail of another assignment. */
const PLAIN_GLOBAL = new RegExp(String.raw`\$([\w-]+) *:(?:${inBrackets(10)})*!global`, 'g');
const NAMESPACE = /(?:^|[/:])_?([\w\u0080-\uffff-]+)(?:\.[^/]*)?$/;
const LOAD_RULE = /@(use|forward|import)(?![\w-])/gi;
/** `gap` may stand between its clauses, and `end` closes it. */
const moduleRule = (gap: string, end: string): RegExp =>
  new RegExp(
    `@\\w+\\s*(["'])( *)\\1(${gap}*as\\s*[\\w\\u0080-\\uffff-]*\\*?)?` +
      `(?:${gap}+(?:show|hide)\\s(?:[\\w$,-]|${gap})+?)?${gap}*(?:(with)\\s*\\(|${end})`,
    'y',
  );
const SCSS_RULE = moduleRule('\\s', ';|$');
const INDENTED_RULE = moduleRule('[ \\t]', '(?<!\\bas *);?(?=\\n|$)');
const PLAIN_INTERPOLATION = /#\{(?:[^{}"'/\\]|\/(?![*/])|"[^"'{}\\\n*]*"|'[^"'{}\\\n*]*')*\}/g;

export const isPrivate = (name: string): boolean => name.startsWith('-');
const nameIn = ([, name]: string[]): string => name!.replaceAll('_', '-');

export function scanSass(source: string, language: string): SassOutline {
  const isIndented = language === 'sass';
  const { code, comments } = maskText(source, language !== 'css', isIndented);
  const topLevel = isIndented ? code.replace(/^[ \t].*/gm, '') : withoutBlocks(code);
  const outline: SassOutline = {
    loads: [],
    obstacle: OBSTACLES.find(([pattern]) => pattern.test(source))?.[1],
    assigned: new Set(),
    assignedOutside: new Set(),
    assignedGlobally: new Set(),
    declared: new Set(
      [...topLevel.matchAll(TOP_DECLARATION), ...code.matchAll(GLOBAL_DECLARATION)].map(nameIn),
    ),
    hasExtend: source.includes('@extend'),
    hasPrefix: false,
    configurations: [],
    mayEmitCss: isIndented
      ? /^(?:[^\s$@=%/)]|@include|@media)/m.test(topLevel)
      : /(?:^|[;}])\s*(?:@include|(?!@mixin|@function|%)[^\s;{}][^;{}]*\{)/.test(
          topLevel.replace(/#\{[^{}]*\}/g, 'x'),
        ),
  };
  for (const match of source.matchAll(ASSIGNMENT))
    (match[0][0] === '.' ? outline.assignedOutside : outline.assigned).add(nameIn(match));
  outline.assignedGlobally = globalsIn(source, isIndented) ?? outline.assigned;
  // Such a function has variables that no module can reach, and so none can put back.
  const countCallables = (text: string): number => text.split(/@function|@mixin|^\s*=/m).length;
  if (/get[-_](function|mixin)/.test(source) && countCallables(code) > countCallables(topLevel))
    outline.obstacle ??= 'a nested function';

  let lastStart = 0;
  let hasStar = false;
  let lastEnd = 0;
  let isIndependent = true;
  let hasOnlyLoads = true;
  for (const { index: start, 1: rule } of source.matchAll(LOAD_RULE)) {
    lastStart = start;
    const lineBefore = lineUpTo(source, start);
    if (code[start] !== '@') {
      // Inside a value, `//` may be no comment.
      const comment = comments.find((each) => each.start < start && start < each.end);
      if (!comment?.isLoud && !/^\s*\/\//.test(lineBefore)) outline.obstacle ??= UNCLEAR;
      continue;
    }
    if (rule !== 'use' && rule !== 'forward') {
      const loads = importsAt(source, code, start, isIndented);
      // Sass moves a CSS `@import` to the top of a batch, where `splitOutput` cannot tell whose it is.
      if (!loads || language === 'css' || rule !== 'import') outline.obstacle ??= 'a CSS @import';
      outline.loads.push(...(loads ?? []));
      continue;
    }
    const pattern = isIndented ? INDENTED_RULE : SCSS_RULE;
    pattern.lastIndex = start;
    const [text, quote, blank, alias = '', configures] = pattern.exec(code) ?? [];
    const between = code.slice(lastEnd, start);
    const isStatement = isIndented ? !lineBefore : /(^|;)\s*$/.test(between);
    if (!text || !isStatement || /(?<!#)\{/.test(between) || language === 'css') {
      outline.obstacle ??= UNCLEAR;
      continue;
    }
    lastEnd = start + text.length;
    if (configures) {
      const from = start + text.lastIndexOf('with');
      lastEnd = endOfBrackets(code, lastEnd);
      outline.configurations.push([from, lastEnd]);
    }
    // Without brackets or a namespace, an assignment can reach out only through `as *`.
    const runsCode = /\(|\.\$/.test(between) || (hasStar && between.includes('$'));
    const followsComment = comments.some((each) => each.isLoud && each.start < start);
    isIndependent &&= !configures && !runsCode;
    hasOnlyLoads &&= !between.includes('$') && !followsComment;
    if (configures && !hasOnlyLoads) outline.configurations = [];
    const isStar = rule === 'use' && alias.includes('*');
    const from = start + text.indexOf(quote!) + 1;
    const url = source.slice(from, from + blank!.length);
    if (url.startsWith('sass:')) continue;
    hasStar ||= isStar;
    outline.hasPrefix ||= rule === 'forward' && !!alias;
    const namespace = rule === 'use' && !alias ? NAMESPACE.exec(url)?.[1] : undefined;
    if (rule === 'use' && !alias && !namespace) outline.obstacle ??= UNCLEAR;
    const place = { start: from - 1, end: from + url.length + 1 };
    outline.loads.push({ url, ...place, namespace, rule, isStar, isIndependent, followsComment });
  }
  // Up to the last load, the mask must be beyond doubt.
  const head = source.slice(0, lastStart).replace(PLAIN_INTERPOLATION, '');
  const hasOddUrl = outline.loads.some(({ url }) => /[\\%?]|.#/.test(url));
  if (hasOddUrl || head.replace(PLAIN_INTERPOLATION, '').includes('#{'))
    outline.obstacle ??= UNCLEAR;
  return outline;
}

/** The variables that are assigned with `!global`. Nothing if one of them is in doubt. */
function globalsIn(source: string, isIndented: boolean): Set<string> | undefined {
  const count = source.split('!global').length - 1;
  // One that spans lines might begin in a comment or a string, and only seem to go on.
  const isClear = ({ 0: text, index }: RegExpExecArray): boolean =>
    !text.includes('\n') ||
    (!isIndented && !lineUpTo(source, index).trim() && !/\/\/|\*\//.test(text));
  const found = count > 0 ? [...source.matchAll(PLAIN_GLOBAL)].filter(isClear) : [];
  return found.length === count ? new Set(found.map(nameIn)) : undefined;
}

/** Nothing if Sass may leave a part of the rule to the browser. */
function importsAt(
  source: string,
  code: string,
  at: number,
  isIndented: boolean,
): Load[] | undefined {
  const from = at + '@import'.length;
  const [list] = (isIndented ? /^.*/ : /^[^;}]*/).exec(code.slice(from))!;
  const item = isIndented ? /(["'])( *)\1|[^\s"',()]+(?=\s*(?:,|$))/g : /(["'])( *)\1/g;
  const loads = [...list.matchAll(item)].map(({ index, 0: text, 1: quote }): Load => {
    const [start, end] = [from + index, from + index + text.length];
    return { url: quote ? source.slice(start + 1, end - 1) : text, start, end, rule: 'import' };
  });
  const isList = /^\s*x(\s*,\s*x)*\s*$/.test(list.replace(item, 'x'));
  return isList && !loads.some(({ url }) => /\.css$|^(https?:)?\/\//.test(url)) ? loads : undefined;
}

/** `start` is just inside the opening bracket. */
function endOfBrackets(code: string, start: number): number {
  let index = start;
  for (let depth = 1; depth > 0 && index < code.length; index++)
    depth += Number(code[index] === '(') - Number(code[index] === ')');
  return index;
}

/** Blocks are left empty. Control flow has no block of its own, so what is in it stays. */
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
