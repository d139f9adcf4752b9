/**
 * A sheet's place in a root. Places sort as text: a number of 13 digits, then the path to the
 * sheet through those that bring it along, then an end mark that sorts after every digit.
 */
export type Place = string;

const END = '~';

// Each kind of sheet has a range of numbers to itself.
export const FIRST_THEME = 1e12;
export const IMPORTED = 3e12;
export const ATTACHED = 4e12;
export const LAST_THEME = 5e12;
/** For a sheet that a document has only for the sake of its shadow roots. */
export const HOISTED: Place = '6';

/** Imported sheets stand at their rank times this, plus their turn among the calls of `use`. */
export const RANK_STEP = 1e6;

export const placeAt = (position: number): Place => position + END;

/** The place of a sheet's import: before that sheet, and after its earlier imports. */
export const placeWithin = (place: Place, index: number): Place =>
  place.replace(END, placeAt(1e5 + index));

/** Such a sheet also precedes the page's own CSS. */
export const isFirstTheme = (place: Place): boolean => place < '2';

export const isImported = (place: Place): boolean => !isFirstTheme(place) && place < '4';
