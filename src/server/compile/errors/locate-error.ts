import { type MappedCss, traceBack } from '../css/mapped-css.ts';
import type { Inputs } from '../read/inputs.ts';
import type { SheetSource } from '../read/source.ts';
import { type Place, StyleError } from './style-error.ts';

/** Moves an error from Sass's output to the user's file, and gives it its code frame. */
export function locateError(
  error: StyleError,
  maps: MappedCss['maps'],
  source: SheetSource,
  text: string | undefined,
  inputs: Inputs,
): StyleError {
  if (error.frame) return error;
  const place: Place = traceBack(error, maps, source.file);
  const inFile = text === undefined ? place : placeInFile(place, source.file, text, inputs);
  return new StyleError(error.code, error.reason, {
    file: inFile.file,
    line: inFile.line,
    column: inFile.column,
    frame: inputs.frameAt(inFile),
  });
}

/** A style block's lines count from its own start; people count from the start of the file. */
function placeInFile(place: Place, file: string, block: string, inputs: Inputs): Place {
  if (place.file !== file || !place.line) return place;
  const whole = inputs.textToShow(file) ?? '';
  const start = whole.indexOf(block.replace(/\r\n?/g, '\n'));
  // A plugin has rewritten it, so its lines are no longer the file's.
  if (start < 0) return { file };
  return {
    file,
    line: place.line + whole.slice(0, start).split('\n').length - 1,
    column: place.column,
  };
}
