// Switches themes in the browser. `createThemes` takes its options and those of the page's theme
// tags, and returns a `Themes` object that sets and reports the theme. A `Catalog` loads each
// theme's sheet, a `Stage` applies it to the roots, and a `ChoiceStorage` remembers the choice.
import { DARK_QUERY, DEFAULT_STORAGE_KEY, SYSTEM } from '../../shared/themes.ts';
import { sheets, styleRoots } from '../index.ts';
import { hasDom, isStyleRoot } from '../nodes.ts';
import type { RuntimeSheet } from '../sheet.ts';
import type { RuntimeSheets } from '../sheets.ts';
import { createCatalog, mergeSources } from './catalog.ts';
import { openChoiceStorage } from './choice-storage.ts';
import { borrowNonce, findPainter, readDeclaration } from './declaration.ts';
import { classesOf, entryOf, marksOf } from './marks.ts';
import { createStage } from './stage.ts';
import { setThemeColor } from './theme-color.ts';
import type { ThemeOptions, Themes } from './types.ts';

/**
 * Shows one of several themes in every root, and remembers the visitor's choice. Options that are
 * left out are those of the page's theme tags. With no DOM it only keeps track of the choice.
 */
export function createThemes(given: ThemeOptions = {}): Themes {
  borrowNonce();
  const declared = readDeclaration(given.storageKey);
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: ThemeOptions = { ...declared, ...Object.fromEntries(defined), themes: undefined };
  const { initial = SYSTEM, storageKey = DEFAULT_STORAGE_KEY } = options;
  // Without a DOM the page's theme tags cannot be read, so assume `light` and `dark`.
  const assumed = hasDom() ? {} : ['light', 'dark'];
  const sources = mergeSources(declared?.themes, given.themes ?? assumed);
  if (!sources.size || sources.has(SYSTEM)) {
    throw new TypeError(
      `Give or declare at least one theme for "${storageKey}", and name none "${SYSTEM}"`,
    );
  }

  const catalog = createCatalog(sources, storageKey);
  const { own } = catalog;
  const storage = openChoiceStorage(storageKey, options.cookie);
  const prefersDark = globalThis.matchMedia?.(DARK_QUERY);
  const loads = new Map<string, Promise<RuntimeSheet>>();
  const loaded = new Map<string, RuntimeSheet>();
  const changes = new EventTarget();
  let names = [...sources.keys()];
  let { forced } = options;
  let turns = 0;
  let latestTurn = 0;
  let isSwitching = false;
  let isDisposed = false;

  const isChoice = (name?: string): name is string =>
    name === SYSTEM || sources.has(name!) || own.has(name!);

  const check = (name: string): void => {
    if (!isChoice(name)) throw new Error(`Unknown theme "${name}". Known: ${names.join(', ')}`);
  };

  const themeFor = (choice: string): string => {
    const scheme = prefersDark?.matches ? 'dark' : 'light';
    const preferred = options.system?.[scheme] ?? scheme;
    return choice !== SYSTEM ? choice : isChoice(preferred) ? preferred : names[0]!;
  };

  /**
   * Returns the stored choice if it can be shown without reading IndexedDB. Otherwise returns
   * `initial`, or `SYSTEM` for a visitor's theme whose CSS did not fit in localStorage.
   */
  const storedChoice = (): string => {
    const { choice, css } = storage.read();
    if (typeof css === 'string' && !sources.has(choice!)) catalog.learn(choice!, css);
    return isChoice(choice) ? choice : css === null ? SYSTEM : initial;
  };

  let choice = storedChoice();
  check(initial);
  check(forced ?? initial);
  let current = themeFor(forced ?? choice);
  // The roots may be an iterator, which can be read only once.
  const roots = given.roots && given.roots !== styleRoots ? [...given.roots] : styleRoots;
  const isPageThemed = hasDom() && [...roots].includes(document);
  const painter = declared && isPageThemed ? findPainter(storageKey) : undefined;
  const stage = hasDom() ? createStage(options, roots, painter) : undefined;

  const showColor = (): void => {
    if (isPageThemed)
      setThemeColor(storageKey, isDisposed ? undefined : entryOf(options.themeColor, current));
  };

  const publish = (nextChoice = choice, nextCurrent = current): void => {
    const nextNames = [...sources.keys(), ...own.keys()];
    if (`${nextNames}` !== `${names}`) names = nextNames;
    else if (nextChoice === choice && nextCurrent === current) return;
    choice = nextChoice;
    current = nextCurrent;
    showColor();
    changes.dispatchEvent(new Event('change'));
  };

  const load = async (name: string): Promise<RuntimeSheet> => {
    const loading = loads.get(name) ?? catalog.load(name);
    loads.set(name, loading);
    try {
      const sheet = await loading;
      if (isDisposed) return sheet;
      loaded.set(name, sheet);
      stage?.prepare(sheet);
      await sheet.ready;
      return sheet;
    } catch (error) {
      unload(name);
      throw error;
    }
  };

  const unload = (name: string): void => {
    stage?.release(loaded.get(name)!);
    loads.delete(name);
  };

  const addPageClasses = (themes: string[]): void =>
    (sheets as RuntimeSheets)._addPageClasses(classesOf(themes, options));

  const show = (sheet: RuntimeSheet, name: string): void => {
    addPageClasses([name]);
    stage?.show(sheet, marksOf(name, [...sources.keys()], options));
  };

  const switchTo = async (next: string, shouldStore?: boolean, turn = ++turns): Promise<void> => {
    if (turn < latestTurn) return;
    latestTurn = turn;
    isSwitching = true;
    const wanted = (): string => themeFor(forced ?? next);
    const name = wanted();
    let sheet: RuntimeSheet | undefined;
    try {
      sheet = stage && (await load(name));
    } catch (error) {
      if (turn === latestTurn) {
        isSwitching = false;
        // Go back to the current choice, since this failed call may have superseded the first
        // switch, or one that followed the system's colour scheme.
        if (next !== choice) switchTo(choice, false, latestTurn).catch(() => {});
      }
      throw error;
    }
    if (turn < latestTurn || isDisposed) return;
    if (name !== wanted()) return switchTo(next, shouldStore, turn);
    isSwitching = false;
    if (sheet) show(sheet, name);
    if (shouldStore) storage.write(next, own.get(next));
    publish(next, name);
  };

  const set = async (next: string): Promise<void> => {
    const turn = ++turns;
    // Look for an unknown name in IndexedDB, since another tab may have defined the theme.
    if (!isChoice(next)) await catalog.survey();
    check(next);
    await switchTo(next, true, turn);
  };

  /**
   * Switches to the stored choice without writing to storage. It switches at once, and again if the
   * choice turns out to be a visitor's theme in IndexedDB.
   */
  const followStorage = async (): Promise<void> => {
    const turn = ++turns;
    await Promise.all([switchTo(storedChoice(), false, turn), catalog.survey()]);
    if (storedChoice() !== choice) await switchTo(storedChoice(), false, turn);
    publish();
  };

  const onStorage = ({ key }: StorageEvent): void => {
    if (key === storageKey || key === null) followStorage().catch(() => {});
  };

  /**
   * Works out the theme again after the system's colour scheme or `forced` has changed. A switch
   * that is under way makes this check itself when its sheet has loaded.
   */
  const reconsider = (): void => {
    if (!isSwitching) switchTo(choice, false, latestTurn).catch(() => {});
  };

  /**
   * Restores the theme colour and the marks, and reads `forced` again. A router may have replaced
   * the `<head>`, and the new page may force another theme, or none.
   */
  const onPageChange = (): void => {
    showColor();
    stage?.restoreMarks();
    const next = given.forced ?? (readDeclaration(storageKey) ?? { forced }).forced;
    if (next === forced || isDisposed) return;
    forced = next;
    reconsider();
  };

  const checkOwn = (name: string): void => {
    if (typeof name !== 'string' || !name || name === SYSTEM || sources.has(name)) {
      throw new TypeError(`"${name}" cannot name a visitor's own theme: it is empty or taken`);
    }
  };

  if (painter) painter.paint = onPageChange;
  showColor();
  addPageClasses(names);
  storage.renewCookie();
  globalThis.addEventListener?.('storage', onStorage);
  prefersDark?.addEventListener('change', reconsider);
  // Fall back to `initial` if the stored theme cannot load, so that the page still has a theme.
  const ready = followStorage().catch(() => switchTo(initial, false, 1));
  ready.catch(() => {});

  return {
    ready,
    get choice() {
      return choice;
    },
    get current() {
      return current;
    },
    get names() {
      return names;
    },
    set,
    unload,
    attach(root = globalThis.document) {
      if (!stage || isDisposed) return () => {};
      if (!isStyleRoot(root)) throw new TypeError('A root is a Document, ShadowRoot or Element');
      return stage.attach(root);
    },
    subscribe(listener) {
      const onChange = (): void => listener(current);
      changes.addEventListener('change', onChange);
      return () => changes.removeEventListener('change', onChange);
    },
    async preload(name) {
      if (!isChoice(name)) await catalog.survey();
      check(name);
      if (stage) await load(themeFor(name));
    },
    async define(name, css) {
      checkOwn(name);
      if (typeof css !== 'string') throw new TypeError('A theme is defined by a string of CSS');
      await catalog.save(name, css);
      catalog.learn(name, css);
      if (name === choice) storage.write(name, css);
      publish();
    },
    async remove(name) {
      checkOwn(name);
      if (name === choice) await set(initial);
      await catalog.discard(name);
      own.delete(name);
      unload(name);
      publish();
    },
    dispose() {
      isDisposed = true;
      globalThis.removeEventListener?.('storage', onStorage);
      prefersDark?.removeEventListener('change', reconsider);
      stage?.dispose();
      showColor();
    },
  };
}
