/** A simple selector, a pseudo-element, a comma, or what stands between two compounds. */
export interface SelectorPart {
  /** Such as `p`, `.dark`, `[data-x="1"]`, `:is`, `::before`, `,` or ` > `. */
  name: string;
  /** The parts between the parentheses, if this is a function such as `:is()`. */
  inner?: SelectorPart[];
}

const COMMENT = String.raw`/\*[^]*?\*/`;
const STRING = String.raw`"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'`;
const ATTRIBUTE = String.raw`\[(?:${STRING}|\\[^]|[^\]"'\\])*\]`;
const NAME = String.raw`(?:[.#]|::?)?(?:\\[\da-f]{1,6}\s?|\\[^]|[\w\x80-\uffff-])+\(?`;
const PARTS = new RegExp(
  String.raw`(?:[\s>+~]|${COMMENT})+|${STRING}|${ATTRIBUTE}|${NAME}|[^]`,
  'gi',
);

/** Splits any text into parts. `printSelectors` restores it if its parentheses are balanced. */
export function parseSelectors(text: string): SelectorPart[] {
  const outer: SelectorPart[][] = [];
  const all: SelectorPart[] = [];
  let parts = all;
  for (const [token] of text.matchAll(PARTS)) {
    if (token === ')' && outer.length) {
      parts = outer.pop()!;
    } else if (/(?<!\\)\($/.test(token)) {
      const inner: SelectorPart[] = [];
      parts.push({ name: token.slice(0, -1), inner });
      outer.push(parts);
      parts = inner;
    } else {
      parts.push({ name: token });
    }
  }
  return all;
}

export function printSelectors(parts: SelectorPart[]): string {
  return parts
    .map(({ name, inner }) => (inner ? `${name}(${printSelectors(inner)})` : name))
    .join('');
}
