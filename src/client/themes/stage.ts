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

/** Applies one set of themes to its roots. Loaded sheets wait there disabled, and one is shown. */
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

/** The sheet that each stage shows, keyed by that stage's `refresh` function. */
const stages = new Map<() => void, RuntimeSheet | undefined>();

const isShown = (sheet: RuntimeSheet): boolean => [...stages.values()].includes(sheet);

/**
 * Returns a root's owner, the element that gets its marks: a widget's `html`, a shadow host, or the
 * page's `<html>`.
 */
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

/**
 * Has every stage and first-paint script write its marks again, since one set of themes may have
 * removed a mark that they share, such as `color-scheme`.
 */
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

/**
 * Creates the `Stage` for the `given` roots. Its first `show` takes over from the tags that
 * `painter`, the first-paint script, has added.
 */
export function createStage(
  options: ThemeOptions,
  given: Iterable<StyleRoot>,
  painter?: Painter,
): Stage {
  const listeners = (given as Partial<ObservableRoots>)._listeners;
  /** The roots passed to `attach`, with one entry for each call. */
  const attached = new Set<WeakRef<StyleRoot>>();
  const roots = (): StyleRoot[] => [...given, ...alive(attached)];
  /** Counts each root's calls of `attach`, plus one while it is among the `given` roots. */
  const memberships = new WeakMap<StyleRoot, number>();
  /**
   * The owner that each root has marked. `rootCounts` counts each owner's roots, so that its marks
   * stay until the last has left.
   */
  const owners = new WeakMap<StyleRoot, HTMLElement | undefined>();
  const rootCounts = new WeakMap<HTMLElement, number>();
  // Rank the set by the position of its first-paint script, so that sets cascade in page order,
  // whichever has switched last.
  const rank = [...painters().values()].indexOf(painter!);
  const place = [
    options.position === 'first' ? FIRST_THEME : LAST_THEME,
    rank < 0 ? painters().size : rank,
  ];
  /** The values that each owner's attributes had before marks replaced them. */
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
    // Leave out a sheet that only another stage shows. `enabled` applies to all of a sheet's roots,
    // so it could not stay disabled in this one.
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
    // Remove the first-paint script's tags, since the runtime applies the theme at its proper place
    // in the cascade. They stay only if they link this very sheet and its text is not known.
    const linkServes = sheet === painted && sheet.css === undefined;
    for (const tag of painter?.tags.splice(0) ?? []) if (!linkServes) tag.remove();
    if (painted) release(painted);
    // Move this stage to the end of `stages`, which `prepare` adds it to. Marks are written in that
    // order, and the latest switch must win.
    stages.delete(refresh);
    prepare(sheet);
    repaintAll();
  }

  for (const root of given) count(memberships, root, 1);
  listeners?.add(onRootChange);
  if (painter) originals.set(ownerOf(document), new Map(painter.marks.map((mark) => [mark, null])));
  // Treat the sheet that the first-paint script linked as shown, so that imported sheets are
  // ordered against it even before the first `show`.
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
