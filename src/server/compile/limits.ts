import { positionAt, skeletonOf } from './skeleton.ts';
import { StyleError } from './style-error.ts';

export const MAX_SOURCE_BYTES = 20 * 1024 * 1024;
/** Of brackets, and of a chain of imports. Deeper input overflows the stacks of native engines. */
export const MAX_DEPTH = 500;

export function refuseDeepNesting(text: string, file: string, isSass: boolean): void {
  const { code } = skeletonOf(text, isSass);
  let depth = 0;
  for (let index = 0; index < code.length; index++) {
    const character = code[index];
    if (character === '{' || character === '(' || character === '[') depth++;
    else if (depth > 0 && (character === '}' || character === ')' || character === ']')) depth--;
    if (depth > MAX_DEPTH) {
      const place = { file, ...positionAt(text, index) };
      throw new StyleError('limit', `Brackets are nested more than ${MAX_DEPTH} deep.`, place);
    }
  }
}

export const LONG_CHAIN = `The chain of imports is more than ${MAX_DEPTH} files deep.`;
