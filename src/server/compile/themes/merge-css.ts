import type { MappedCss } from '../css/mapped-css.ts';
import { postcss } from '../css/postcss-step.ts';
import { shortHash } from '../support/hash.ts';
import { align } from './align.ts';
import { checkLayerOrder, separateDefinitions } from './definitions.ts';
import { mapOf, type ThemeCss } from './merged-map.ts';
import { attributeOf, type SassThemes, themesOf } from './options.ts';
import { PANEL_LAYER, panelRules } from './panels.ts';
import { type Line, Printer } from './printer.ts';
import { ThemeSelectors } from './theme-selectors.ts';
import { ValueSwitches } from './value-switches.ts';

/**
 * Makes one sheet of each theme's CSS. A value that differs reads a custom property. A rule or a
 * declaration that cannot be switched so is narrowed to its themes, and stays where it was.
 * Throws an `UnswitchableError`.
 */
export function mergeCss(sheets: ThemeCss[], option: SassThemes): MappedCss {
  const first = sheets[0]!;
  const isSame = sheets.every(({ css }) => css === first.css);
  if (isSame && !first.css.includes('var(')) return first;

  const themes = themesOf(option);
  const roots = sheets.map(({ css }) => postcss().parse(css, { map: false }));
  let tree = align(roots);
  if (separateDefinitions(tree, roots, themes)) tree = align(roots);
  checkLayerOrder(tree, themes);

  const selectors = new ThemeSelectors(attributeOf(option), Object.keys(option.files));
  const sheetHash = shortHash(
    JSON.stringify([selectors.marked(selectors.all), sheets.map(({ css }) => css)]),
  );
  const switches = new ValueSwitches(selectors, sheetHash);
  const panels = panelRules(tree, selectors, switches);
  if (isSame && panels.length === 0) return first;
  const printer = new Printer(switches, (selector, owners) =>
    owners.length === sheets.length ? selector : selectors.narrow(selector, owners),
  );
  const firstRule = tree.findIndex(({ node }) => node.type === 'rule' || 'nodes' in node);
  const lines: Line[] = [
    // Layers rank by their first mention, and this one must lose to the sheet's own.
    ...(panels.length > 0 ? [{ text: `@layer ${PANEL_LAYER};` }] : []),
    ...printer.print(tree.slice(0, firstRule)),
    // Here they are near the `:root` rules that they repeat, and so compress well.
    ...panels,
    ...printer.print(tree.slice(firstRule)),
    ...switches.rules().map((text) => ({ text })),
  ];
  return { css: lines.map(({ text }) => text).join('\n'), maps: [mapOf(lines, sheets)] };
}
