import type { Marks, Painter } from '../../shared/themes.ts';
import { alive } from '../alive.ts';
import { sheetFromText, sheetFromUrl } from '../index.ts';
import { documentOf, hostOf, widgetOf } from '../nodes.ts';
import { FIRST_THEME, LAST_THEME } from '../order.ts';
import type { RuntimeSheet } from '../sheet.ts';
import type { ObservableRoots } from '../style-roots.ts';
import type { StyleRoot } from '../types.ts';
import { upsert } from '../upsert.ts';
import { painters } from './declaration.ts';
import { restoreMarks, setMarks } from './marks.ts';
import type { ThemeOptions } from './types.ts';

/** The roots of one set of themes: which sheets wait in them, and which is shown. */
export interface Stage {
  attach(root: StyleRoot): () => void;
  /** Puts a sheet in every root, switched off. */
  prepare(sheet: RuntimeSheet): void;
  /** Switches to a sheet and its marks in every root, in one step. */
  show(sheet: RuntimeSheet, marks: Marks): void;
  /** Takes a sheet out, unless it is shown. */
  release(sheet: RuntimeSheet): void;
  /** Puts back the marks that another set has taken off `<html>`. */
  restoreMarks(): void;
  dispose(): void;
}

const NO_TRANSITIONS = '*,:host,::before,::after{transition:none!important}';

/** The sheet that each stage shows, by the function that brings the stage up to date. */
const stages = new Map<() => void, RuntimeSheet | undefined>();

const isShown = (sheet: RuntimeSheet): boolean => [...stages.values()].includes(sheet);

/** The element that says a root's theme: a widget's `html`, a shadow host, or the page's `<html>`. */
function ownerOf(root: StyleRoot): HTMLElement {
  const tree = root.getRootNode();
  return (widgetOf(tree)?.html ?? hostOf(tree) ?? documentOf(root).documentElement) as HTMLElement;
}

/** Adds to a key's count, and returns the result. */
const count = (counts: WeakMap<object, number>, key: object, change: number): number =>
  counts.set(key, (counts.get(key) ?? 0) + change).get(key)!;

function refreshAll(): void {
  for (const refresh of stages.keys()) refresh();
}

/** Lets every set write again the marks that one of them has dropped, such as `color-scheme`. */
function repaintAll(): void {
  refreshAll();
  for (const painter of painters().values()) painter.paint();
}

function withoutTransitions(roots: StyleRoot[], change: () => void): void {
  const freeze = sheetFromText('styleroots/still', NO_TRANSITIONS);
  const thaws = roots.map((root) => freeze.attach(root));
  change();
  // Measuring applies the new styles now, while transitions are off.
  for (const root of roots) ownerOf(root).getBoundingClientRect();
  for (const thaw of thaws) thaw();
}

/** The first theme that is shown replaces what `painter` has put up. */
export function createStage(
  options: ThemeOptions,
  given: Iterable<StyleRoot>,
  painter?: Painter,
): Stage {
  const listeners = (given as Partial<ObservableRoots>)._listeners;
  /** One for each call of `attach`. */
  const attached = new Set<WeakRef<StyleRoot>>();
  const roots = (): StyleRoot[] => [...given, ...alive(attached)];
  /** For each root: its calls of `attach`, and one more while it is among the given roots. */
  const memberships = new WeakMap<StyleRoot, number>();
  /** The owner that each root has marked, and for each owner how many roots have. */
  const owners = new WeakMap<StyleRoot, HTMLElement | undefined>();
  const rootCounts = new WeakMap<HTMLElement, number>();
  // The sheets of declared sets keep the page's order, whichever has switched last.
  const rank = [...painters().values()].indexOf(painter!);
  const place = [
    options.position === 'first' ? FIRST_THEME : LAST_THEME,
    rank < 0 ? painters().size : rank,
  ];
  /** What each owner said before it was marked. */
  const originals = new WeakMap<HTMLElement, Marks>();
  /** Each prepared sheet, and the roots that have it. */
  const prepared = new Map<RuntimeSheet, WeakSet<StyleRoot>>();
  let shown: RuntimeSheet | undefined;
  let marks: Marks | undefined;

  function hold(sheet: RuntimeSheet, root: StyleRoot, isHeld: boolean): void {
    const holders = prepared.get(sheet)!;
    if (holders.has(root) === isHeld) return;
    if (isHeld) holders.add(root);
    else holders.delete(root);
    sheet._claim(root, place, isHeld ? 1 : -1);
  }

  function mark(owner: HTMLElement, wanted?: Marks): void {
    if (wanted)
      setMarks(
        owner,
        wanted,
        upsert(originals, owner, () => new Map()),
      );
  }

  /** Gives a root this set's sheets and its owner the marks, or takes them away. */
  function dress(root: StyleRoot, isMember: boolean): void {
    // `enabled` holds everywhere, so a sheet that another stage shows cannot wait here.
    for (const sheet of prepared.keys()) {
      hold(sheet, root, isMember && (sheet === shown || !isShown(sheet)));
    }
    const [before, owner] = [owners.get(root), isMember ? ownerOf(root) : undefined];
    owners.set(root, owner);
    if (owner) count(rootCounts, owner, 1);
    if (before && !count(rootCounts, before, -1)) mark(before, marks && new Map());
    if (owner) mark(owner, marks);
  }

  function onRootChange(root: StyleRoot, hasJoined: boolean): void {
    dress(root, count(memberships, root, hasJoined ? 1 : -1) > 0);
  }

  function refresh(): void {
    for (const sheet of prepared.keys()) sheet.enabled = isShown(sheet);
    for (const root of roots()) dress(root, true);
  }

  function prepare(sheet: RuntimeSheet): void {
    if (!prepared.has(sheet)) prepared.set(sheet, new WeakSet());
    stages.set(refresh, shown);
    refreshAll();
  }

  function release(sheet: RuntimeSheet): void {
    if (!prepared.has(sheet) || sheet === shown) return;
    for (const root of roots()) hold(sheet, root, false);
    prepared.delete(sheet);
    sheet.enabled = true;
    refreshAll();
  }

  function show(sheet: RuntimeSheet, nextMarks: Marks): void {
    const painted = marks ? undefined : shown;
    shown = sheet;
    marks = nextMarks;
    // A <style> can take the theme's true place; a link stays only where it alone can serve.
    const linkServes = sheet === painted && sheet.css === undefined;
    for (const tag of painter?.tags.splice(0) ?? []) if (!linkServes) tag.remove();
    if (painted) release(painted);
    // Stages write their marks in this order, and the latest switch must come last.
    stages.delete(refresh);
    prepare(sheet);
    repaintAll();
  }

  for (const root of given) count(memberships, root, 1);
  listeners?.add(onRootChange);
  if (painter) originals.set(ownerOf(document), new Map(painter.marks.map((mark) => [mark, null])));
  // What the first-paint script put up counts as shown, so that imports already stand before it.
  const { href } = (painter?.tags.at(-1) ?? {}) as Partial<HTMLLinkElement>;
  if (href) {
    shown = sheetFromUrl(href) as RuntimeSheet;
    prepare(shown);
  }

  return {
    attach(root) {
      const reference = new WeakRef(root);
      attached.add(reference);
      onRootChange(root, true);
      return () => {
        if (attached.delete(reference)) onRootChange(root, false);
      };
    },
    prepare,
    release,
    restoreMarks: () => marks && restoreMarks(ownerOf(document), marks),
    show(...next) {
      if (options.disableTransitions) withoutTransitions(roots(), () => show(...next));
      else show(...next);
    },
    dispose() {
      listeners?.delete(onRootChange);
      stages.delete(refresh);
      shown = undefined;
      for (const sheet of prepared.keys()) release(sheet);
      marks &&= new Map();
      for (const root of roots()) dress(root, true);
      attached.clear();
      repaintAll();
    },
  };
}
