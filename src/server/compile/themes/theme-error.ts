import { locateError } from '../errors/locate-error.ts';
import { type Place, StyleError } from '../errors/style-error.ts';
import type { MappedCss } from '../css/mapped-css.ts';
import type { Unit } from '../link/unit.ts';
import { describeTheme, type SassTheme } from './options.ts';

/** Returns a copy of the error whose reason names the theme that was being compiled. */
export function inTheme(error: StyleError, theme: SassTheme): StyleError {
  return new StyleError(error.code, `With ${describeTheme(theme)}: ${error.reason}`, error);
}

/**
 * Traces an error's place back through `maps` to the user's file. `unit` must be that of the
 * error's theme, since each theme has maps of its own.
 */
export function locateIn(error: StyleError, maps: MappedCss['maps'], unit: Unit): StyleError {
  return locateError(error, maps, unit.source, unit.text, unit.preprocessInputs.blank());
}

/** A difference between themes that one sheet cannot hold, at a place in one theme's CSS. */
export class UnswitchableError extends Error {
  readonly theme: number;
  readonly position: Omit<Place, 'file'>;

  constructor(reason: string, theme: number, position: Omit<Place, 'file'> = {}) {
    super(reason);
    this.theme = theme;
    this.position = position;
  }
}
