/** A rule at the top level of a sheet. */
export interface Statement {
  /** An at-rule's name, in lower case. Empty for any other rule. */
  name: string;
  /** The text between the name and the block or the semicolon. */
  params: string;
  hasBlock: boolean;
  start: number;
  end: number;
}

export interface Outline {
  /** The text, with any open comment, string or block closed, so that more CSS can follow it. */
  css: string;
  statements: Statement[];
}

const COMMENT = /\/\*[^]*?(?:\*\/|$)/;
const STRING =
  /(?<quote>["'])(?:[^"'\\\n\r\f]+|\\\r\n|\\[^]?|(?!\k<quote>)["'])*(?<close>\k<quote>)?/;
const BARE_URL = /(?<![\w-])url\((?!\s*["'])(?:[^\\)]+|\\[^]?)*(?<paren>\))?/;
/** Matches a block with no strings, comments, escapes or inner blocks, which is skipped whole. */
const PLAIN_BLOCK = /\{[^{}()[\]"'\\/]*(?:\([^{}()[\]"'\\/]*\)[^{}()[\]"'\\/]*)*\}/;
const TOKEN = new RegExp(
  [COMMENT, STRING, BARE_URL, PLAIN_BLOCK, /\\[^]?|[{}()[\];]/]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);
const GAP = new RegExp(`(?:\\s+|<!--|-->|${COMMENT.source})*`, 'y');
const AT_KEYWORD = /^@(?:--|-?(?:[a-z_\u0080-\uffff]|\\[^\n\r\f]))/i;
const CLOSERS: Record<string, string> = { '{': '}', '(': ')', '[': ']' };

/**
 * Splits a sheet into top-level rules as a browser does. Unlike PostCSS and Lightning CSS, it
 * accepts any text.
 */
export function outlineOf(text: string): Outline {
  const statements: Statement[] = [];
  const open: string[] = [];
  let start = skipGap(text, 0);
  let blockStart: number | undefined;
  let last: RegExpExecArray | undefined;
  const isAtRule = (): boolean => AT_KEYWORD.test(text.slice(start, start + 4));

  for (last of text.matchAll(TOKEN)) {
    const { 0: token, index } = last;
    if (token[0] === '{' && open.length === 0) blockStart = index;
    if (token.length === 1 && token in CLOSERS) open.push(CLOSERS[token]!);
    else if (token === open.at(-1)) open.pop();
    // Outside an at-rule, a stray semicolon belongs to the next rule's selector.
    const isEnd = blockStart !== undefined || (token === ';' && isAtRule());
    if (open.length > 0 || !isEnd) continue;
    const [, name = '', params] = /^(?:@([\w-]+))?([^]*)$/.exec(
      text.slice(start, blockStart ?? index),
    )!;
    const end = index + token.length;
    statements.push({
      name: name.toLowerCase(),
      params: params!.trim(),
      hasBlock: blockStart !== undefined,
      start,
      end,
    });
    [start, blockStart] = [skipGap(text, end), undefined];
  }

  // A browser drops a last selector that has no block. Ending it with `!{}` keeps it invalid, and
  // keeps it from joining the next sheet's first selector.
  const isPrelude = start < text.length && blockStart === undefined;
  const ending =
    (last ? closerOf(last) : '') +
    open.toReversed().join('') +
    (isPrelude ? (isAtRule() ? ';' : '!{}') : '');
  return ending ? outlineOf(text + ending) : { css: text, statements };
}

function skipGap(text: string, from: number): number {
  GAP.lastIndex = from;
  return from + GAP.exec(text)![0].length;
}

/** Returns the text that closes a comment, string, URL or escape left open at the end of a file. */
function closerOf({ 0: token, index, input, groups }: RegExpExecArray): string {
  if (index + token.length < input.length) return '';
  if (token.startsWith('/*')) return token.length > 3 && token.endsWith('*/') ? '' : '*/';
  const escaped = /(?<!\\)(?:\\\\)*\\$/.test(token) ? '\n' : '';
  if (groups!.quote) return groups!.close ? '' : escaped + groups!.quote;
  return /^url/i.test(token) && !groups!.paren ? `${escaped})` : escaped;
}
