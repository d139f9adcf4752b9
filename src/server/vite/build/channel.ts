// Generates the code by which a chunk sends sheets to another chunk. They meet in a global array,
// the channel, because a chunk's sheets are known only when it is too late to add imports. Either
// side may run first.
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { defineCall, literal } from '../../emit/sheet-module.ts';

/** Returns JavaScript for a global variable that all chunks of a build share. */
export const globalCode = (name: string): string =>
  `globalThis[Symbol.for(${literal(`styleroots:${name}`)})]`;

function channelCode(name: string): string {
  const box = globalCode(name);
  return `(${box} || (${box} = []))`;
}

/**
 * Returns a statement that sends `sheets`, a map of sheets to their ranks, to a channel. `textCode`
 * turns a text into a JavaScript expression.
 */
export function sendCode(
  channel: string,
  sheets: Map<Sheet, number>,
  cssOf: (sheet: Sheet) => string,
  textCode: (text: string) => string,
): string {
  const all = withImports(sheets.keys());
  const nameOf = (sheet: Sheet): string => `sheet${all.indexOf(sheet)}`;
  const definitions = all.map((sheet) => {
    const record = { id: sheet.source.id, classes: sheet.classes };
    const call = defineCall(record, textCode(cssOf(sheet)), sheet.imports.map(nameOf), textCode);
    return `const ${nameOf(sheet)} = sheets.${call};`;
  });
  const ranked = [...sheets].map(([sheet, rank]) => `[${nameOf(sheet)}, ${rank}]`);
  return `;${channelCode(channel)}.push((sheets) => { ${definitions.join(' ')} return [${ranked.join(', ')}]; });`;
}

/**
 * Returns a statement that calls `take` with each list of `[sheet, rank]` that is sent to the
 * channel, before or after it runs. The runtime's `sheets` must be in scope there.
 */
export function receiveCode(channel: string, take: string): string {
  return `{
  const box = ${channelCode(channel)}, push = box.push, open = (define) => (${take})(define(sheets));
  box.forEach(open);
  box.push = (define) => (open(define), push.call(box, define));
}`;
}
