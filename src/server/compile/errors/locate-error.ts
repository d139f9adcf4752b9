import { type MappedCss, traceBack } from '../css/mapped-css.ts';
import type { Inputs } from '../read/inputs.ts';
import type { SheetSource } from '../read/source.ts';
import { type Place, StyleError } from './style-error.ts';

/** Traces an error's place from Sass's output back to the user's file, and adds a code frame. */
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

/** Converts a line of a component's style block to a line of the whole file. */
function placeInFile(place: Place, file: string, block: string, inputs: Inputs): Place {
  if (place.file !== file || !place.line) return place;
  const whole = inputs.textToShow(file) ?? '';
  const start = whole.indexOf(block.replace(/\r\n?/g, '\n'));
  // If a plugin has rewritten the block, its lines no longer match the file's.
  if (start < 0) return { file };
  return {
    file,
    line: place.line + whole.slice(0, start).split('\n').length - 1,
    column: place.column,
  };
}
