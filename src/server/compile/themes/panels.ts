// A panel is an inner element with a theme of its own. It inherits values that were worked out
// for the theme around it, so the declarations behind those values are repeated on it.
import type { Declaration, Rule } from 'postcss';
import { type Aligned, isGroup, valuesOf, walk } from './align.ts';
import { type Line, Printer } from './printer.ts';
import { elementSelectors, type ThemeSelectors } from './theme-selectors.ts';
import type { ValueSwitches } from './value-switches.ts';

/** The repeated rules are in a layer, so that they lose to every rule for the panel itself. */
export const PANEL_LAYER = 'styleroots-panels';

/** Matches a selector for the root element itself, such as `html`, `:root.dark` or `:host`. */
const PAGE = /^(?:html|:root|:host)(?![\w-])[^\s>+~]*$/i;
const BODY = /(?:^|[\s>])body(?![\w-])[^\s>+~]*$/i;
/** The inherited properties that a page usually sets once, for all its text. */
const TEXT_PROPERTY =
  /^(?:(?:accent-|caret-)?color|font(?:-[a-z-]+)?|line-height|(?:letter|word)-spacing|text-transform)$/i;
/** Matches a relative font size or weight, which would compound if a panel repeated it. */
const RELATIVE_SIZE = /\d(?:%|e[mx]|ch)|larger|smaller|bolder|lighter/i;

/**
 * A custom property with more declarations than this, none of them on the root or `body`, is not
 * repeated on panels. It usually holds a component's variants, such as a button's colours, and
 * repeating those would add a tenth to Bootstrap.
 */
const MAX_COMPONENT_RULES = 4;

type Declared = Aligned & { node: Declaration };

/** Returns the rules that give a panel its own theme's custom properties and text styles. */
export function panelRules(
  tree: Aligned[],
  selectors: ThemeSelectors,
  switches: ValueSwitches,
): Line[] {
  const declarations = [...walk(tree)].filter(
    (row): row is Declared => row.node.type === 'decl' && ownersOf(row.node).length > 0,
  );
  const repeated = inheritedDifferences(declarations, selectors.all.length);
  if (repeated.size === 0) return [];
  const printer = new Printer(switches, (list, themes) =>
    elementSelectors(list)
      .map((selector) => `${selector} ${selectors.panels(themes)}`)
      .join(', '),
  );
  return [
    { text: `@layer ${PANEL_LAYER} {` },
    ...resets([...repeated], tree, selectors, switches),
    ...printer.print(only(repeated, tree), '  '),
    { text: '}' },
  ];
}

/**
 * Returns the declarations to repeat on panels: those of custom properties and page-wide text
 * styles whose values may depend on the theme.
 */
function inheritedDifferences(declarations: Declared[], themeCount: number): Set<Declared> {
  const isOn = (pattern: RegExp, { node }: Declared): boolean =>
    ownersOf(node).some((selector) => pattern.test(selector));
  const custom = declarations.filter(({ node }) => node.prop.startsWith('--'));
  const text = declarations.filter(({ node }) => TEXT_PROPERTY.test(node.prop));
  const onBody = text.filter((row) => isOn(BODY, row));
  // Leave out the root's font size, which defines `rem` for the whole page, and the properties that
  // `body` sets again.
  const onPage = text.filter(
    (row) =>
      isOn(PAGE, row) &&
      !/^font(?:-size)?$/i.test(row.node.prop) &&
      !onBody.some(({ node }) => node.prop === row.node.prop),
  );
  const isRepeatable = (row: Declared): boolean =>
    !/^font/i.test(row.node.prop) || !valuesOf(row).some((value) => RELATIVE_SIZE.test(value));
  const candidates = [...custom, ...[...onPage, ...onBody].filter(isRepeatable)];

  const declared = new Set(custom.map(({ node }) => node.prop));
  const differing = new Set<string>();
  const readers = new Map<string, string[]>();
  for (const row of candidates) {
    const { prop } = row.node;
    const values = valuesOf(row);
    if (values.length < themeCount || new Set(values).size > 1) differing.add(prop);
    for (const [, name] of values.join().matchAll(/var\(\s*(--[^\s,)]+)/gi)) {
      readers.set(name!, [...(readers.get(name!) ?? []), prop]);
      // A custom property that this sheet does not declare may differ by theme in another sheet.
      if (!declared.has(name!) && (isOn(PAGE, row) || isOn(BODY, row))) differing.add(prop);
    }
  }
  // Add every property that reads a differing one. The loop also visits those that it adds.
  for (const name of differing) for (const reader of readers.get(name) ?? []) differing.add(reader);
  const byProperty = new Map([...differing].map((name) => [name, [] as Declared[]]));
  for (const row of candidates) byProperty.get(row.node.prop)?.push(row);
  const isWorthRepeating = (rows: Declared[]): boolean =>
    rows.length <= MAX_COMPONENT_RULES || rows.some((row) => isOn(PAGE, row) || isOn(BODY, row));
  return new Set([...byProperty.values()].filter(isWorthRepeating).flat());
}

/** The selectors of the top-level style rule that holds a declaration, without pseudo-elements. */
function ownersOf({ parent }: Declaration): string[] {
  let outer = parent?.parent;
  while (outer && isGroup(outer as Rule)) outer = outer.parent;
  if (parent?.type !== 'rule' || outer?.type !== 'root') return [];
  const { selector, selectors } = parent as Rule;
  return /::|:(?:before|after|first-l)/i.test(selector) ? elementSelectors(selector) : selectors;
}

/**
 * Returns the tree pruned to `declarations` and the rules around them. `change` maps each of those
 * declarations.
 */
function only(
  declarations: Set<Aligned>,
  rows: Aligned[],
  change = (row: Aligned) => row,
): Aligned[] {
  return rows.flatMap((row) => {
    if (declarations.has(row)) return change(row);
    const children = only(declarations, row.children, change);
    return children.length > 0 ? { ...row, children } : [];
  });
}

/**
 * Returns rules that unset, on a panel, the root's custom properties that the panel's theme lacks,
 * which it would otherwise inherit. They are in a nested layer, so that any other declaration wins.
 */
function resets(
  repeated: Declared[],
  tree: Aligned[],
  selectors: ThemeSelectors,
  switches: ValueSwitches,
): Line[] {
  const partial = repeated.filter(
    ({ node, themes }) =>
      themes.length < selectors.all.length &&
      node.prop.startsWith('--') &&
      ownersOf(node).some((selector) => PAGE.test(selector)),
  );
  if (partial.length === 0) return [];
  const unset = (row: Aligned): Aligned => {
    const node = (row.node as Declaration).clone({ value: 'initial', important: false });
    return { ...row, node, nodes: row.nodes.map((own) => own && node) };
  };
  const printer = new Printer(switches, (_, themes) => selectors.panelsLeaving(themes));
  const rules = printer.print(only(new Set(partial), tree, unset), '    ');
  return [{ text: '  @layer unset {' }, ...rules, { text: '  }' }];
}
