import type { Declaration } from 'postcss';
import type ParseValue from 'postcss-value-parser';
import { lightning } from '../css/lightning.ts';
import { shortHash } from '../support/hash.ts';
import { lazy } from '../support/lazy.ts';
import { type Aligned, hasFallback, propertyOf, valuesOf } from './align.ts';
import type { ThemeSelectors } from './theme-selectors.ts';

const valueParser = lazy<typeof ParseValue>('postcss-value-parser');

/**
 * Matches a value that cannot move into a custom property on another element: it would mean
 * something else there, as `inherit` and `var()` do, or would not parse.
 */
const NOT_MOVABLE =
  /^(?:|inherit|initial|unset|revert(?:-\w+)?)$|(?<![\w-])(?:var|attr|if|inherit|--[\w-]+)\(|^[^"']*[{}!;]/i;
/** Vendor prefixes and old hacks, which are written for most browsers to skip. */
const FOR_SOME_BROWSERS = /(?<![\w-])-(?:webkit|moz|ms|o)-|\\[09](?![\da-f])|progid:|expression\(/i;

/**
 * How many of a sheet's custom properties are named by a hash of their values, so that small sheets
 * share them. The rest are numbered, since hashes do not compress.
 */
const MAX_SHARED_NAMES = 12;

/**
 * A declaration's value in parts. A string is text that all themes share, and an array holds each
 * theme's own text.
 */
type Parts = (string | string[])[];

/**
 * Cuts a declaration's values into parts, so that custom properties can hold what differs. Returns
 * undefined if that would change its meaning. Each theme then needs a rule of its own.
 */
export function switchableParts(row: Aligned): Parts | undefined {
  const values = valuesOf(row);
  if (new Set(values).size === 1) return [values[0]!];
  const isCustom = (row.node as Declaration).prop.startsWith('--');
  if (!isCustom && mayBeSkipped(row, values)) return undefined;
  return partsOf(values.map((value) => valueParser()(value).nodes));
}

/**
 * Whether a browser may skip the declaration as invalid in some theme, so that an earlier one
 * applies. Such a value must stay as written, since a declaration with `var()` is never skipped.
 */
function mayBeSkipped(row: Aligned, values: string[]): boolean {
  const property = propertyOf(row.node as Declaration);
  const differsIn = (pattern: RegExp): boolean =>
    new Set(values.map((value) => pattern.test(value))).size > 1;
  const [negative, unitless] = [/(?:^|\s)-[\d.]/, /(?:^|\s)(?!0(?:\s|$))[\d.]+(?:\s|$)/];
  return (
    hasFallback(row) ||
    !/^[a-z-]/i.test(property) ||
    values.some((value) => FOR_SOME_BROWSERS.test(value)) ||
    differsIn(negative) ||
    differsIn(unitless) ||
    values.some((value) => !value.includes('var(') && isMalformed(property, value))
  );
}

/** True where Lightning CSS knows the property, and cannot parse the value as one of its own. */
function isMalformed(property: string, value: string): boolean {
  let isUnparsed = false;
  lightning().transform({
    filename: '',
    code: Buffer.from(`a{${property}:${value}}`),
    errorRecovery: true,
    visitor: { Declaration: (parsed) => void (isUnparsed = parsed.property === 'unparsed') },
  });
  return isUnparsed;
}

function partsOf(lists: ParseValue.Node[][]): Parts | undefined {
  const texts = lists.map((list) => valueParser().stringify(list));
  if (new Set(texts).size === 1) return [texts[0]!];
  if (!texts.some((text) => NOT_MOVABLE.test(text.trim()))) return [texts];
  if (lists.some((list) => list.length !== lists[0]!.length)) return undefined;
  const parts = lists[0]!.map((_, index) => partsOfToken(lists.map((list) => list[index]!)));
  return parts.every((each) => each !== undefined) ? parts.flat(1) : undefined;
}

/**
 * Cuts the token at one position of each theme's value into parts. This is for values that cannot
 * move as a whole, such as those with `var()`.
 */
function partsOfToken(tokens: ParseValue.Node[]): Parts | undefined {
  const texts = tokens.map((token) => valueParser().stringify(token));
  if (new Set(texts).size === 1) return [texts[0]!];
  if (tokens.some(({ type }) => type === 'space' || type === 'div')) return undefined;
  if (!texts.some((text) => NOT_MOVABLE.test(text))) return [texts];
  const calls = tokens.filter((token) => token.type === 'function');
  // The name that `var()` or `attr()` reads cannot come from a custom property.
  const heads = calls.map(({ value, nodes }) =>
    NOT_MOVABLE.test(`${value}(`) ? `${value}(${nodes[0]?.value}` : value,
  );
  if (calls.length < tokens.length || new Set(heads).size > 1) return undefined;
  const inner = partsOf(calls.map(({ nodes }) => nodes));
  return inner && [`${calls[0]!.value}(`, ...inner, ')'];
}

/**
 * Makes the custom properties that hold what differs between themes in one sheet. A declaration
 * reads one with the first theme's value as the fallback. It thus keeps its place in the cascade,
 * and the nearest element with a theme's mark decides its value.
 */
export class ValueSwitches {
  readonly #selectors: ThemeSelectors;
  /**
   * The start of the flags' names (see `rules`). Sheets with the same themes have the same flags,
   * and the same rules for them.
   */
  readonly #prefix: string;
  readonly #sheetHash: string;
  /** Each custom property's name, by what it is set to. */
  readonly #names = new Map<string, string>();

  /**
   * `sheetHash` is a hash of the sheet's CSS in all themes, which keeps its numbered names unique.
   */
  constructor(selectors: ThemeSelectors, sheetHash: string) {
    this.#sheetHash = sheetHash;
    this.#selectors = selectors;
    this.#prefix = `--theme-${shortHash(selectors.marked(selectors.all)).slice(0, 4)}`;
  }

  /**
   * Returns one value that serves all the themes that have a declaration, or undefined if
   * `switchableParts` finds none.
   */
  valueOf(row: Aligned): string | undefined {
    return switchableParts(row)
      ?.map((part) => (typeof part === 'string' ? part : this.#read(part, row.themes)))
      .join('');
  }

  /**
   * Returns the rules that set the custom properties. Each theme has a flag, itself a custom
   * property. A mark makes its own theme's flag invalid, so that `var(flag, value)` gives the
   * value, and makes the other flags empty. The first theme's flag is read with no fallback, so
   * with that theme, or with no mark, the whole custom property is invalid and its reader's
   * fallback applies. Flags are inherited, so a shadow root follows its page even where only it has
   * this sheet.
   */
  rules(): string[] {
    if (this.#names.size === 0) return [];
    const selectors = this.#selectors;
    const block = (selector: string, declarations: string[]): string =>
      `${selector} {\n${declarations.map((each) => `  ${each};\n`).join('')}}`;
    return [
      block(
        `:where(${selectors.markedOrHost(selectors.all)})`,
        selectors.all.map((theme) => `${this.#flag(theme)}: `),
      ),
      ...selectors.all.map((theme) =>
        block(selectors.markedOrHost([theme]), [`${this.#flag(theme)}: initial`]),
      ),
      block(
        `${selectors.marked(selectors.all)},:host`,
        [...this.#names].map(([value, name]) => `${name}: ${value}`),
      ),
    ];
  }

  #flag(theme: number): string {
    return `${this.#prefix}-${theme}`;
  }

  /** Returns the `var()` that gives each of `themes` its text. */
  #read(texts: string[], themes: number[]): string {
    const textIn = (theme: number): string => texts[themes.indexOf(theme)] ?? texts[0]!;
    const value = this.#selectors.all
      .map((theme) => `var(${this.#flag(theme)}${theme > 0 ? `,${textIn(theme)}` : ''})`)
      .join('');
    if (!this.#names.has(value)) {
      const count = this.#names.size;
      const suffix = count < MAX_SHARED_NAMES ? shortHash(value) : `${this.#sheetHash}-${count}`;
      this.#names.set(value, `--theme-${suffix}`);
    }
    return `var(${this.#names.get(value)},${textIn(0)})`;
  }
}
