/**
 * A sheet's place in a root: its tier, then numbers that order the sheets of that tier. A sheet
 * that another brings along has the other's place, followed by its own index among those imports.
 */
export type Place = readonly number[];

// The tiers, in cascade order.
export const FIRST_THEME = 0;
export const IMPORTED = 1;
export const ATTACHED = 2;
export const LAST_THEME = 3;
/** The place of a sheet that a document has only for the sake of its shadow roots. */
export const HOISTED: Place = [4];
/** In a widget: its own reset comes before all sheets, and the text of its `<style>`s after them. */
export const WIDGET_RESET = -1;
export const WIDGET_STYLES = 5;

/** Negative if `a` comes first. A place that extends another comes first, as an import precedes its user. */
export function comparePlaces(a: Place, b: Place): number {
  const index = a.findIndex((each, at) => each !== b[at]);
  return index < 0 || index === b.length ? b.length - a.length : a[index]! - b[index]!;
}

export const isBefore = (a: Place, b: Place): boolean => comparePlaces(a, b) < 0;

export const isSamePlace = (a?: Place, b?: Place): boolean =>
  a && b ? comparePlaces(a, b) === 0 : a === b;

/** The place of a sheet's import: before that sheet, and after its earlier imports. */
export const placeWithin = (place: Place, index: number): Place => [...place, index];

/** Such a sheet also precedes the page's own CSS. */
export const isFirstTheme = ([tier]: Place): boolean => tier === FIRST_THEME;

export const isImported = ([tier]: Place): boolean => tier === IMPORTED;
