import { lineUpTo, type Masked } from '../read/mask.ts';

/** One URL in a `@use`, `@forward` or `@import` that Sass itself loads. */
export interface Load {
  url: string;
  /** Where the URL stands, with its quotes. */
  start: number;
  end: number;
  rule: 'use' | 'forward' | 'import';
  /** The namespace that Sass takes from the URL, where the rule names none. */
  namespace?: string;
  /** The rule is `@use … as *`. */
  isStar?: boolean;
  /** The rule has no `with`, and nothing before it in its file can read or change a module. */
  isIndependent?: boolean;
  /** How many `/*` comments stand between the last `@use` or `@forward` of a file and this one. */
  commentsBefore: number;
}

export interface FileLoads {
  loads: Load[];
  /** Where each `with (…)` starts and ends, if nothing but loads comes before the last. */
  configurations: [start: number, end: number][];
  /** The file has `@forward … as prefix-*`. */
  hasPrefix: boolean;
  /** False if a load is in no form that is known here, so that its URL may not be rewritten. */
  isUnderstood: boolean;
}

const LOAD_RULE = /@(use|forward|import)(?![\w-])/g;
const NAMESPACE = /(?:^|[/:])_?([\w\u0080-\uffff-]+)(?:\.[^/]*)?$/;
/** Matches a masked `@use` or `@forward`. `gap` may stand between its clauses, and `end` closes it. */
const moduleRule = (gap: string, end: string): RegExp =>
  new RegExp(
    `@\\w+\\s*(["'])( *)\\1(${gap}*as\\s*[\\w\\u0080-\\uffff-]*\\*?)?` +
      `(?:${gap}+(?:show|hide)\\s(?:[\\w$,-]|${gap})+?)?${gap}*(?:(with)\\s*\\(|${end})`,
    'y',
  );
const SYNTAXES = {
  scss: { rule: moduleRule('\\s', ';|$'), end: /\s*(?:;|$)/y },
  indented: { rule: moduleRule('[ \\t]', '(?<!\\bas *);?(?=\\r?\\n|$)'), end: /[ \t;]*$/my },
};
/** The tokens of `@charset`, and of variables that are set to literals: no call and no namespace. */
const LITERAL_TOKEN = /[\s;:,)"'+*%]|(?<![\w-])\(|@charset\b|!default\b|[$#]?[\w-]+|\.\d/g;
/** An interpolation with no comment, escape or nested braces. The mask is exact on these. */
const PLAIN_INTERPOLATION = /#\{(?:[^{}"'/\\]|\/(?![*/])|"[^"'{}\\\n*]*"|'[^"'{}\\\n*]*')*\}/g;
const PLAIN_CSS_URL = /\.css$|^(?:https?:)?\/\//;

/**
 * Finds the loads of a Sass file. One that is hidden in what looks like a comment or a string is
 * missed, and the batch then fails, since Sass finds no copy for it.
 */
export function findLoads(source: string, masked: Masked, language: string): FileLoads {
  const found: FileLoads = { loads: [], configurations: [], hasPrefix: false, isUnderstood: true };
  if (language === 'css') return found;
  const { code } = masked;
  const isIndented = language === 'sass';
  const all = [...source.matchAll(LOAD_RULE)];
  const rules = all.filter(({ index }) => code[index] === '@');
  const startsOf = (isImport: boolean): number[] =>
    rules.filter(([, rule]) => (rule === 'import') === isImport).map(({ index }) => index);
  addModuleLoads(found, startsOf(false), source, masked, isIndented);
  found.loads.push(...startsOf(true).flatMap((at) => importsAt(at, source, code, isIndented)));
  found.loads.sort((a, b) => a.start - b.start);

  const head = source.slice(0, all.at(-1)?.index ?? 0).replace(PLAIN_INTERPOLATION, '');
  found.isUnderstood &&=
    !head.replace(PLAIN_INTERPOLATION, '').includes('#{') &&
    rules.every(({ index }) => startsStatement(code, index, isIndented)) &&
    found.loads.every(
      (load) => !/[\\%?]|.#/.test(load.url) && canShiftRestOfLine(load, source, masked),
    );
  return found;
}

function addModuleLoads(
  found: FileLoads,
  starts: number[],
  source: string,
  masked: Masked,
  isIndented: boolean,
): void {
  const { code, comments } = masked;
  const syntax = SYNTAXES[isIndented ? 'indented' : 'scss'];
  const matchAt = (pattern: RegExp, index: number): RegExpExecArray | null => {
    pattern.lastIndex = index;
    return pattern.exec(code);
  };
  let [lastEnd, commentsBefore] = [0, 0];
  let [isIndependent, hasOnlyLoads, hasStar] = [true, true, false];
  for (const start of starts) {
    const [text, quote, blank, alias = '', configures] = matchAt(syntax.rule, start) ?? [];
    const between = code.slice(lastEnd, start);
    if (!text || /(?<!#)\{/.test(between)) return void (found.isUnderstood = false);

    commentsBefore += comments.filter(
      ({ isLoud, start: at }) =>
        isLoud && lastEnd <= at && at < start && startsStatement(code, at, isIndented),
    ).length;
    // After `as *`, a plain `$name` may be a variable of the loaded module.
    isIndependent &&=
      !configures &&
      hasOnlyLiterals(source, masked, lastEnd, start) &&
      !(hasStar && between.includes('$'));
    hasOnlyLoads &&= commentsBefore === 0 && !/[^\s;]/.test(between);
    lastEnd = start + text.length;
    if (configures) {
      lastEnd = endOfBrackets(code, lastEnd);
      found.configurations.push([start + text.lastIndexOf('with'), lastEnd]);
      if (!hasOnlyLoads) found.configurations = [];
      found.isUnderstood &&= !!matchAt(syntax.end, lastEnd);
    }

    const from = start + text.indexOf(quote!) + 1;
    const url = source.slice(from, from + blank!.length);
    if (url.startsWith('sass:')) continue;
    const rule = text.startsWith('@use') ? 'use' : 'forward';
    const isStar = rule === 'use' && alias.includes('*');
    const namespace = rule === 'use' && !alias ? NAMESPACE.exec(url)?.[1] : undefined;
    found.isUnderstood &&= rule === 'forward' || !!alias || !!namespace;
    found.hasPrefix ||= rule === 'forward' && !!alias;
    const place = { start: from - 1, end: from + url.length + 1 };
    found.loads.push({ url, ...place, rule, namespace, isStar, isIndependent, commentsBefore });
    hasStar ||= isStar;
    commentsBefore = 0;
  }
}

/** Whether this part of a file is sure to neither read nor change any module. */
function hasOnlyLiterals(source: string, masked: Masked, from: number, to: number): boolean {
  const isInSilentComment = ({ index }: RegExpExecArray): boolean =>
    masked.comments.some(
      ({ isLoud, start, end }) => !isLoud && start < from + index && from + index < end,
    );
  return (
    masked.code.slice(from, to).replace(LITERAL_TOKEN, '') === '' &&
    [...source.slice(from, to).matchAll(/#\{/g)].every(isInSilentComment)
  );
}

/** The URLs of one `@import` that Sass loads. It leaves the others to the browser. */
function importsAt(at: number, source: string, code: string, isIndented: boolean): Load[] {
  const from = at + '@import'.length;
  const [list] = (isIndented ? /^.*/ : /^[^;}]*/).exec(code.slice(from))!;
  const item = isIndented
    ? /(?<=^\s*|,\s*)(?:(["']) *\1|[^\s"',()]+)(?=\s*(?:,|$))/g
    : /(?<=^\s*|,\s*)(["']) *\1(?=\s*(?:,|$))/g;
  return [...list.matchAll(item)]
    .map(({ index, 0: text, 1: quote }): Load => {
      const [start, end] = [from + index, from + index + text.length];
      const url = quote ? source.slice(start + 1, end - 1) : text;
      return { url, start, end, rule: 'import', commentsBefore: 0 };
    })
    .filter(({ url }) => !PLAIN_CSS_URL.test(url));
}

function startsStatement(code: string, index: number, isIndented: boolean): boolean {
  if (isIndented) return !lineUpTo(code, index).trim();
  const last = code.slice(0, index).trimEnd().at(-1);
  return !last || ';{}'.includes(last);
}

/**
 * A rewritten URL moves the rest of its line. Sass indents a comment or a custom property that has
 * several lines by the column where it starts, so none may start there.
 */
function canShiftRestOfLine({ end }: Load, source: string, { code, comments }: Masked): boolean {
  const lineEnd = source.indexOf('\n', end);
  if (lineEnd < 0) return true;
  return (
    !/--[^;}]*(?:$|(?<!#)\{)/.test(code.slice(end, lineEnd)) &&
    !comments.some((each) => end <= each.start && each.start < lineEnd && lineEnd < each.end)
  );
}

/** Returns the index after the closing bracket. `start` is just inside the opening one. */
function endOfBrackets(code: string, start: number): number {
  let index = start;
  for (let depth = 1; depth > 0 && index < code.length; index++)
    depth += Number(code[index] === '(') - Number(code[index] === ')');
  return index;
}
