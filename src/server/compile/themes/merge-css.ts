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
 * Matches CSS that may style the page's own elements. Other CSS has nothing for `withPanelRules` to
 * repeat, and need not be parsed.
 */
const PAGE_SELECTOR = /html|body|:root|:host/i;

/**
 * Appends `panelRules` to CSS that is the same in all themes. Its page-wide custom properties and
 * text styles may still read a themed sheet's, and so must be computed again on a panel.
 */
export function withPanelRules(css: string, option: SassThemes): string {
  if (!/var\(/i.test(css) || !PAGE_SELECTOR.test(css)) return css;
  const selectors = new ThemeSelectors(attributeOf(option), Object.keys(option.files));
  const root = postcss().parse(css, { map: false });
  const tree = align(selectors.all.map(() => root));
  const lines = panelRules(tree, selectors, new ValueSwitches(selectors, ''));
  // End a last statement such as `@import` with a semicolon, so that rules can follow it.
  const end = root.last?.type === 'atrule' && !root.last.nodes && !root.raws.semicolon ? ';' : '';
  return lines.length > 0 ? [css + end, ...lines.map(({ text }) => text)].join('\n') : css;
}

/**
 * Merges the CSS of all themes into one sheet. A value that differs is replaced with a `var()`.
 * Where that is not possible, the rule or declaration stays in its place, under a selector that
 * matches only its themes. Throws an `UnswitchableError` if neither works.
 */
export function mergeCss(sheets: ThemeCss[], option: SassThemes): MappedCss {
  const first = sheets[0]!;
  if (sheets.every(({ css }) => css === first.css))
    return { css: withPanelRules(first.css, option), maps: first.maps };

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
  const printer = new Printer(switches, (selector, owners) =>
    owners.length === sheets.length ? selector : selectors.narrow(selector, owners),
  );
  const firstRule = tree.findIndex(({ node }) => node.type === 'rule' || 'nodes' in node);
  const lines: Line[] = [
    // Declare the panel layer first, so that it loses to the sheet's own layers.
    ...(panels.length > 0 ? [{ text: `@layer ${PANEL_LAYER};` }] : []),
    ...printer.print(tree.slice(0, firstRule)),
    // The panel rules go near the `:root` rules that they repeat, so that they compress well.
    ...panels,
    ...printer.print(tree.slice(firstRule)),
    ...switches.rules().map((text) => ({ text })),
  ];
  return { css: lines.map(({ text }) => text).join('\n'), maps: [mapOf(lines, sheets)] };
}
