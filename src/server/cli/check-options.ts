import { messageOf } from '../compile/errors/style-error.ts';
import { type StyleServerOptions, validateOptions } from '../options.ts';
import { UsageError } from './errors.ts';

/** Validates options that come from flags, and reports a wrong one as a `UsageError`. */
export function checkOptions(options: StyleServerOptions): void {
  try {
    validateOptions(options);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
