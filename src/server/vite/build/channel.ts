// A chunk hands sheets to code in another chunk through a global list, since by the time that its
// sheets are known it can import nothing more. Either side may run first.
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { defineCall, literal } from '../../emit/sheet-module.ts';

/** A variable that all chunks of a build share. */
export const globalCode = (name: string): string =>
  `globalThis[Symbol.for(${literal(`styleroots:${name}`)})]`;

function channelCode(name: string): string {
  const box = globalCode(name);
  return `(${box} || (${box} = []))`;
}

/** A statement. `sheets` come with their ranks, and `textCode` gives an expression for a text. */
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

/** A statement that calls `take` with each list of `[sheet, rank]`. `sheets` must be in scope. */
export function receiveCode(channel: string, take: string): string {
  return `{
  const box = ${channelCode(channel)}, push = box.push, open = (define) => (${take})(define(sheets));
  box.forEach(open);
  box.push = (define) => (open(define), push.call(box, define));
}`;
}
