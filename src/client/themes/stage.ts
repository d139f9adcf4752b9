import { FIRST_PAINT_ATTRIBUTE } from '../../shared/themes.ts';
import { sheetFromText, sheetFromUrl, styleRoots } from '../index.ts';
import { FIRST_THEME, LAST_THEME, placeAt } from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import type { ObservableRoots } from '../style-roots.ts';
import type { StyleRoot } from '../types.ts';
import type { ThemeOptions } from './types.ts';

/** The roots of one set of themes: which sheets wait in them, and which is shown. */
export interface Stage {
  /** Puts a sheet in every root, switched off. */
  prepare(sheet: RuntimeSheet): void;
  /** Switches to a sheet in every root, in one step. */
  show(sheet: RuntimeSheet, name: string): void;
  /** Takes a sheet out, unless it is shown. */
  release(sheet: RuntimeSheet): void;
  dispose(): void;
}

const NO_TRANSITIONS = '*,:host,::before,::after{transition:none!important}';

/** The sheet that each stage shows, by the function that brings the stage up to date. */
const stages = new Map<() => void, RuntimeSheet | undefined>();

export const createStage = (options: ThemeOptions, attribute: string, isPage: boolean): Stage => {
  const { roots: given = styleRoots, colorScheme, position } = options;
  const roots = given === styleRoots ? given : [...given];
  const listeners = (roots as Partial<ObservableRoots>)._listeners;
  const place = placeAt(position === 'first' ? FIRST_THEME : LAST_THEME);
  /** Each prepared sheet, and the roots that have it. */
  const prepared = new Map<RuntimeSheet, WeakSet<StyleRoot>>();
  const isShown = (sheet: RuntimeSheet): boolean => [...stages.values()].includes(sheet);
  let shown: RuntimeSheet | undefined;
  let shownName: string | undefined;

  const ownerOf = (root: StyleRoot): Element =>
    (root.getRootNode() as ShadowRoot).host ?? (root.ownerDocument ?? root).documentElement;

  const hold = (sheet: RuntimeSheet, root: StyleRoot, isHeld: boolean): void => {
    const holders = prepared.get(sheet)!;
    if (holders.has(root) === isHeld) return;
    holders[isHeld ? 'add' : 'delete'](root);
    sheet._claim(root, place, isHeld ? 1 : -1);
  };

  const dress = (root: StyleRoot, isMember: boolean): void => {
    // `enabled` holds everywhere, so a sheet that another stage shows cannot wait here.
    for (const sheet of prepared.keys())
      hold(sheet, root, isMember && (sheet === shown || !isShown(sheet)));
    if (!shownName) return;
    const owner = ownerOf(root) as HTMLElement;
    if (isMember) owner.setAttribute(attribute, shownName);
    else owner.removeAttribute(attribute);
    const schemes: Record<string, string> = { light: 'light', dark: 'dark', ...colorScheme };
    if (owner.nodeName === 'HTML') owner.style.colorScheme = (isMember && schemes[shownName]) || '';
  };

  const refresh = (): void => {
    for (const sheet of prepared.keys()) sheet.enabled = isShown(sheet);
    for (const root of roots) dress(root, true);
  };

  const prepare = (sheet: RuntimeSheet): void => {
    if (!prepared.has(sheet)) prepared.set(sheet, new WeakSet());
    stages.set(refresh, shown);
    for (const refreshStage of stages.keys()) refreshStage();
  };

  const release = (sheet: RuntimeSheet): void => {
    if (!prepared.has(sheet) || sheet === shown) return;
    for (const root of roots) hold(sheet, root, false);
    prepared.delete(sheet);
    sheet.enabled = true;
    for (const refreshStage of stages.keys()) refreshStage();
  };

  // What the first-paint script put up counts as shown, so that imports already stand before it.
  let firstPaint =
    isPage && [...roots].includes(document)
      ? document.querySelector<HTMLLinkElement>(`[${FIRST_PAINT_ATTRIBUTE}]`)
      : null;
  if (firstPaint?.href) prepare((shown = sheetFromUrl(firstPaint.href) as RuntimeSheet));
  listeners?.add(dress);

  const show = (sheet: RuntimeSheet, name: string): void => {
    const freeze = options.disableTransitions && sheetFromText('styleroots/still', NO_TRANSITIONS);
    const thaws = freeze ? [...roots].map((root) => freeze.attach(root)) : [];
    const previous = shown;
    shown = sheet;
    shownName = name;
    if (firstPaint) {
      // A <style> can take the theme's true place; a link stays only where it alone can serve.
      if (sheet !== previous || sheet.css !== undefined) firstPaint.remove();
      if (previous) release(previous);
      firstPaint = null;
    }
    prepare(sheet);
    // Measuring applies the new styles now, while transitions are off.
    if (freeze) for (const root of roots) ownerOf(root).getBoundingClientRect();
    for (const thaw of thaws) thaw();
  };

  const dispose = (): void => {
    listeners?.delete(dress);
    stages.delete(refresh);
    shown = undefined;
    for (const sheet of prepared.keys()) release(sheet);
    for (const root of roots) dress(root, false);
  };

  return { prepare, show, release, dispose };
};
