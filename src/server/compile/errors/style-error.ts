// Defines the one form in which faults in stylesheets are reported. A `StyleError` is made from a
// code, a reason and a place in the user's file. `formatError` turns it into text for the terminal,
// and `toFault` into data for the browser.
import { stripVTControlCharacters } from 'node:util';
import type { StyleFault } from '../../../shared/messages.ts';
import { displayPath } from '../support/paths.ts';

/** A position in a file. Lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  column?: number;
}

export interface StyleWarning extends Place {
  message: string;
}

export type StyleErrorCode =
  | 'sass'
  | 'css'
  | 'postcss'
  | 'plugin'
  | 'modules'
  | 'not-found'
  | 'encoding'
  | 'denied'
  | 'limit'
  | 'timeout'
  | 'config'
  | 'closed';

/** A fault in a stylesheet, whichever engine found it, with its place in the user's own file. */
export class StyleError extends Error {
  override readonly name = 'StyleError';
  /** The kind of fault, such as `'sass'`, `'not-found'` or `'timeout'`. */
  readonly code: StyleErrorCode;
  /** The message without the place. */
  readonly reason: string;
  /** An absolute path. */
  readonly file: string;
  /** Counts from 1. */
  readonly line?: number;
  /** Counts from 1. */
  readonly column?: number;
  /** The source around the place, as plain text. */
  readonly frame?: string;

  constructor(code: StyleErrorCode, reason: string, place: Place & { frame?: string }) {
    const plainReason = stripVTControlCharacters(reason);
    super(`${formatPlace(place)}: ${plainReason}`);
    this.code = code;
    this.reason = plainReason;
    this.file = place.file;
    this.line = place.line;
    this.column = place.column;
    this.frame = place.frame;
  }
}

export function formatPlace({ file, line, column }: Place): string {
  const path = displayPath(file);
  // The working directory is printed in full, since `.: message` would look like a typo.
  return [path === '.' ? file : path, line, line && column].filter(Boolean).join(':');
}

export function formatError(error: StyleError): string {
  return error.frame ? `${error.message}\n${error.frame}` : error.message;
}

export function formatWarning(warning: StyleWarning): string {
  return `${formatPlace(warning)}: warning: ${warning.message}`;
}

export function toFault({ reason, file, line, column, frame }: StyleError): StyleFault {
  return { message: reason, file: displayPath(file), line, column, frame };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
