/** The command's arguments are wrong. It exits with status 2. */
export class UsageError extends Error {}

/** The command failed, such as on a port in use, and not with a `StyleError`. It exits with 1. */
export class InputError extends Error {}
