// A sheet's place in a root is a number: lower stands first. Each group has a range of its own.

export const FIRST_THEME = -1e12;
/** Imported sheets stand at their rank times this, plus their turn among the calls of `use`. */
export const RANK_STEP = 1e6;
export const ATTACHED = 1e12;
export const LAST_THEME = 2e12;
/** The place of a sheet that a document has only for the sake of its shadow roots. */
export const HOISTED = 3e12;
