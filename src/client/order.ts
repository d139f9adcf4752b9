/**
 * A sheet's position in a root's cascade: its tier, then numbers that order the sheets of that
 * tier. An import of a sheet has that sheet's place, followed by its own index among the imports.
 */
export type Place = readonly number[];

// The tiers, in cascade order.
export const FIRST_THEME = 0;
export const IMPORTED = 1;
export const ATTACHED = 2;
export const LAST_THEME = 3;
/** The place in a document for the `@font-face` and `@property` rules of its shadow roots. */
export const HOISTED: Place = [4];
/** Two more tiers in a widget: its reset precedes all sheets, and its `<style>`s follow them. */
export const WIDGET_RESET = -1;
export const WIDGET_STYLES = 5;

/**
 * Returns a negative number if `a` comes first. A place that extends another comes before it,
 * because an import precedes the sheet that imports it.
 */
export function comparePlaces(a: Place, b: Place): number {
  const index = a.findIndex((each, at) => each !== b[at]);
  return index < 0 || index === b.length ? b.length - a.length : a[index]! - b[index]!;
}

export const isBefore = (a: Place, b: Place): boolean => comparePlaces(a, b) < 0;

export const isSamePlace = (a?: Place, b?: Place): boolean =>
  a && b ? comparePlaces(a, b) === 0 : a === b;

/** The place of a sheet's import: before that sheet, and after its earlier imports. */
export const placeWithin = (place: Place, index: number): Place => [...place, index];

/** Whether a place is a theme's with `position: 'first'`, which also precedes the page's CSS. */
export const isFirstTheme = ([tier]: Place): boolean => tier === FIRST_THEME;

export const isImported = ([tier]: Place): boolean => tier === IMPORTED;
