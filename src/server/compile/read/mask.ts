/** A stylesheet with its comments and strings blanked, so that a pattern matches only real code. */
export interface Masked {
  /**
   * The source, with spaces for comments and for the insides of strings and URLs. Offsets are kept.
   */
  code: string;
  comments: { start: number; end: number; isLoud: boolean }[];
}

// After a colon, `//` is far more often a URL in a custom property than a comment.
const SASS_TOKEN = /\\[^]|\/\*|(?<!:\/?)\/\/|["']|(?<![\w-])url\(/gi;
const CSS_TOKEN = /\\[^]|\/\*|["']|(?<![\w-])url\(/gi;
// Sass also ends a `//` comment at a carriage return or a form feed.
const LINE_END = /[\n\r\f]/g;
const URL_START = /\s*(?!["'\s])/y;

/**
 * Blanks the comments, strings and unquoted URLs of a stylesheet. `isSass` adds `//` comments, and
 * `#{…}` inside strings and URLs. `isIndented` is for `.sass` files.
 */
export function maskText(source: string, isSass: boolean, isIndented = false): Masked {
  const token = isSass ? SASS_TOKEN : CSS_TOKEN;
  const comments: Masked['comments'] = [];
  const parts: string[] = [];
  let copied = 0;
  const blank = (start: number, end: number): void => {
    parts.push(source.slice(copied, start), ' '.repeat(end - start));
    copied = end;
  };

  token.lastIndex = 0;
  for (let match; (match = token.exec(source));) {
    const [text] = match;
    const after = token.lastIndex;
    if (text === '/*' || text === '//') {
      const isLoud = text === '/*';
      LINE_END.lastIndex = after;
      const close = isLoud ? source.indexOf('*/', after) : (LINE_END.exec(source)?.index ?? -1);
      let end = close < 0 ? source.length : close + (isLoud ? 2 : 0);
      const blockEnd = isIndented ? endOfIndentedBlock(source, match.index) : undefined;
      if (blockEnd !== undefined) end = isLoud ? Math.min(end, blockEnd) : blockEnd;
      comments.push({ start: match.index, end, isLoud });
      blank(match.index, (token.lastIndex = end));
    } else if (text === '"' || text === "'") {
      const end = endOfText(source, after, text, isSass);
      blank(after, end);
      token.lastIndex = end + 1;
    } else if (text[0] === '\\') {
      // An escaped bracket or quote is part of a name, so the escaped character is blanked.
      blank(after - 1, after);
    } else {
      const end = endOfBareUrl(source, after, isSass);
      if (end !== undefined) blank(after, (token.lastIndex = end));
    }
  }
  parts.push(source.slice(copied));
  return { code: parts.join(''), comments };
}

/**
 * Finds the end of a `.sass` comment that starts its line, and so includes the lines indented below
 * it. Returns nothing for a comment that follows code.
 */
function endOfIndentedBlock(source: string, start: number): number | undefined {
  const indent = lineUpTo(source, start);
  if (indent.trim()) return undefined;
  const outdent = new RegExp(`\\n[ \\t]{0,${indent.length}}\\S`, 'g');
  outdent.lastIndex = start;
  return outdent.exec(source)?.index ?? source.length;
}

function endOfBareUrl(source: string, start: number, isSass: boolean): number | undefined {
  URL_START.lastIndex = start;
  if (!URL_START.test(source)) return undefined;
  const end = endOfText(source, URL_START.lastIndex, ')', isSass, `"'(`);
  return source[end] === ')' ? end : undefined;
}

/** Returns the index of `closer`, or of a line end or one of `breakers` that comes before it. */
function endOfText(
  source: string,
  start: number,
  closer: string,
  isSass: boolean,
  breakers = '',
): number {
  const closers = [closer];
  for (let index = start; index < source.length; index++) {
    const character = source[index]!;
    const expected = closers.at(-1);
    if (character === '\\') index++;
    else if (character === expected) {
      closers.pop();
      if (closers.length === 0) return index;
    } else if (isSass && character === '#' && source[index + 1] === '{') closers.push('}');
    else if (expected === '}') {
      if (character === '"' || character === "'") closers.push(character);
    } else if (character === '\n' || (closers.length === 1 && breakers.includes(character))) {
      return index;
    }
  }
  return source.length;
}

export function lineUpTo(text: string, offset: number): string {
  return text.slice(text.lastIndexOf('\n', offset) + 1, offset);
}

export function positionAt(text: string, offset: number): { line: number; column: number } {
  const before = text.slice(0, offset);
  return { line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}
