import { messageOf } from '../compile/errors/style-error.ts';
import { type StyleServerOptions, validateOptions } from '../options.ts';
import { UsageError } from './errors.ts';

/** For options that come from flags, where a wrong one is a wrong call. */
export function checkOptions(options: StyleServerOptions): void {
  try {
    validateOptions(options);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
