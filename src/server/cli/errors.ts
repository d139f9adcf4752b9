/** A wrong call: exit status 2. */
export class UsageError extends Error {}

/** A fault in the input that has no place in a stylesheet: exit status 1. */
export class InputError extends Error {}
