import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Root } from 'postcss';
import type { MappedCss } from '../css/mapped-css.ts';
import { postcss } from '../css/postcss-step.ts';
import { hasGlobalRules, type Scoped } from './engine.ts';

/** Matches syntax that needs more from the postcss-modules plugins than renamed classes and ids. */
const NEEDS_PLUGINS =
  /:(?:global|local|import|export)|compose|animation|keyframes|@value|@scope|sourceMappingURL/i;
const NAME = /-?[_a-zA-Z][\w-]*/.source;
const IS_NAME = new RegExp(`^${NAME}$`);
const LOCAL = new RegExp(`(?<=[.#])${NAME}`, 'g');
/**
 * Matches a selector in which each `.` and `#` starts a name. `[class=…]` is excluded, because the
 * plugins scope that too.
 */
const PLAIN_SELECTOR =
  /^(?:[\w\s,>+~*&:()-]|[.#](?=-?[_a-zA-Z])|\[(?!\s*class)[\w\s="'^$*|~-]*\])*$/;

/**
 * Scopes a module that has only plain selectors, as most have, several times faster than the
 * plugins would and with the same result. Returns nothing for any other module.
 */
export function scopePlainModule(
  { css, maps }: MappedCss,
  file: string,
  generate: (name: string) => string,
): Scoped | undefined {
  const root = NEEDS_PLUGINS.test(css) ? undefined : tryParse(css);
  if (!root) return undefined;

  const names = new Map<string, string>();
  const lines: SourceMapSegment[][] = [];
  let output = '';
  let copiedTo = 0;
  /** The columns by which scoped names have moved the rest of a line, for the source map. */
  let shift = { line: 0, columns: 0 };
  const outcome = root.walk((node) => {
    const { line, column, offset } = node.source!.start!;
    while (lines.length < line) lines.push([]);
    const moved = shift.line === line ? shift.columns : 0;
    lines[line - 1]!.push([column - 1 + moved, 0, line - 1, column - 1]);
    if (node.type !== 'rule') return undefined;

    const { selector } = node;
    if (!PLAIN_SELECTOR.test(selector) || node.raws.selector || !css.startsWith(selector, offset))
      return false;
    const scoped = selector.replace(LOCAL, (name) => {
      if (!names.has(name)) names.set(name, generate(name));
      return names.get(name)!;
    });
    output += css.slice(copiedTo, offset) + scoped;
    copiedTo = offset + selector.length;
    const [before, after] = [selector.split('\n'), scoped.split('\n')];
    const columns = after.at(-1)!.length - before.at(-1)!.length;
    shift = { line: line + before.length - 1, columns: columns + (before.length > 1 ? 0 : moved) };
    return undefined;
  });
  if (outcome === false || ![...names.values()].every((name) => IS_NAME.test(name)))
    return undefined;
  return {
    css: output + css.slice(copiedTo),
    maps: [...maps, { sources: [file], mappings: encode(lines) }],
    exports: [...names].map(([name, value]) => ({ name, value })),
    links: [],
    warnings: [],
    hasGlobalRules: hasGlobalRules(root, () => true),
  };
}

function tryParse(css: string): Root | undefined {
  try {
    return postcss().parse(css, { map: false });
  } catch {
    // `scopeWithPostcss` then runs the plugins, which report the syntax error with its place.
    return undefined;
  }
}
