// Writes marks: the attributes, classes and inline `color-scheme` that show an element's theme. The
// first-paint script keeps them in the same way.
import {
  DEFAULT_ATTRIBUTE,
  MARKS_KEY,
  MAX_REPAIRS,
  SCHEME_MARK,
  type Marks,
  type ThemeSettings,
} from '../../shared/themes.ts';

const KEY = Symbol.for(MARKS_KEY);

function readMark(element: HTMLElement, mark: string): string | null {
  if (mark === SCHEME_MARK) return element.style.colorScheme || null;
  if (mark.startsWith('.')) return element.classList.contains(mark.slice(1)) ? '' : null;
  return element.getAttribute(mark);
}

/** Sets a mark, or removes it for null. Returns whether the element has changed. */
function writeMark(element: HTMLElement, mark: string, value: string | null): boolean {
  if (readMark(element, mark) === value) return false;
  if (mark === SCHEME_MARK) element.style.colorScheme = value ?? '';
  else if (mark.startsWith('.')) element.classList.toggle(mark.slice(1));
  else if (value === null) element.removeAttribute(mark);
  else element.setAttribute(mark, value);
  return true;
}

/**
 * Returns the marks that are kept on an element. The first call starts an observer that writes them
 * again when a router or a framework changes the element's attributes.
 */
function keptMarks(element: HTMLElement & { [KEY]?: Marks }): Marks {
  if (element[KEY]) return element[KEY];
  const marks: Marks = new Map();
  let repairs = 0;
  new MutationObserver(() => {
    if (repairs >= MAX_REPAIRS) return;
    const repaired = [...marks].filter(([mark, value]) => writeMark(element, mark, value));
    if (repaired.length && repairs++ === 0) setTimeout(() => (repairs = 0));
  }).observe(element, { attributes: true });
  element[KEY] = marks;
  return marks;
}

/**
 * Writes `marks` and keeps them on the element. The values that they replace are saved in
 * `original`, and restored when a later call leaves those marks out.
 */
export function setMarks(element: HTMLElement, marks: Marks, original: Marks): void {
  const kept = keptMarks(element);
  for (const [mark, value] of original) {
    if (marks.has(mark)) continue;
    original.delete(mark);
    kept.delete(mark);
    writeMark(element, mark, value);
  }
  for (const [mark, value] of marks) {
    // Set `color-scheme` only on an `html` element, since a shadow host inherits it.
    if (mark === SCHEME_MARK && element.nodeName !== 'HTML') continue;
    // Do not save a `color-scheme` that another set of themes wrote: it is not the page's own, and
    // must not be restored later.
    const isOthers = mark === SCHEME_MARK && kept.has(mark);
    if (!original.has(mark)) original.set(mark, isOthers ? null : readMark(element, mark));
    kept.set(mark, value);
    writeMark(element, mark, value);
  }
}

/** Writes again those of `marks` that another set of themes has taken off the element. */
export function restoreMarks(element: HTMLElement, marks: Marks): void {
  const kept = keptMarks(element);
  for (const [mark, value] of marks) {
    if (kept.has(mark)) continue;
    kept.set(mark, value);
    writeMark(element, mark, value);
  }
}

/**
 * Returns a theme's entry in an option such as `values`. Only own properties count, since a theme
 * may be named `constructor`.
 */
export const entryOf = (
  table: Record<string, string> | undefined,
  name: string,
): string | undefined => (table && Object.hasOwn(table, name) ? table[name] : undefined);

const attributesOf = ({ attribute }: ThemeSettings): string[] =>
  [attribute ?? DEFAULT_ATTRIBUTE].flat();

/** Returns the classes of these themes, or none if `attribute` does not include `'class'`. */
export function classesOf(names: string[], settings: ThemeSettings): string[] {
  if (!attributesOf(settings).includes('class')) return [];
  return names.flatMap((name) => (entryOf(settings.values, name) ?? name).match(/\S+/g) ?? []);
}

/**
 * Returns the marks for the theme `name`. The classes of `others` are null, so they are removed.
 */
export function marksOf(name: string, others: string[], settings: ThemeSettings): Marks {
  const marks: Marks = new Map();
  for (const attribute of attributesOf(settings)) {
    if (attribute !== 'class')
      marks.set(attribute, (entryOf(settings.values, name) ?? name) || null);
  }
  for (const className of classesOf(others, settings)) marks.set(`.${className}`, null);
  for (const className of classesOf([name], settings)) marks.set(`.${className}`, '');
  const scheme = entryOf({ light: 'light', dark: 'dark', ...settings.colorScheme }, name);
  if (scheme) marks.set(SCHEME_MARK, scheme);
  return marks;
}
