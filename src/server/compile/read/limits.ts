import { positionAt, maskText } from './mask.ts';
import { StyleError } from '../errors/style-error.ts';

export const MAX_SOURCE_BYTES = 20 * 1024 * 1024;
/** Limits nested brackets and chains of imports. More would overflow the native engines' stacks. */
export const MAX_DEPTH = 500;

export function refuseDeepNesting(text: string, file: string, isSass: boolean): void {
  if ((text.match(/[{([]/g)?.length ?? 0) <= MAX_DEPTH) return;
  let depth = 0;
  for (const { 0: mark, index } of maskText(text, isSass).code.matchAll(/[{}()[\]]/g)) {
    depth = '{(['.includes(mark) ? depth + 1 : Math.max(depth - 1, 0);
    if (depth > MAX_DEPTH) {
      const place = { file, ...positionAt(text, index) };
      throw new StyleError('limit', `Brackets are nested more than ${MAX_DEPTH} deep.`, place);
    }
  }
}

/** Does for `.sass` files what `refuseDeepNesting` does, since they nest without brackets. */
export function refuseDeepIndentation(text: string, file: string): void {
  const widths: number[] = [];
  for (const { 0: indent, index } of text.matchAll(/^[ \t]*(?=\S)/gm)) {
    while (widths.length > 0 && widths.at(-1)! >= indent.length) widths.pop();
    if (widths.push(indent.length) > MAX_DEPTH + 1) {
      const place = { file, ...positionAt(text, index + indent.length) };
      throw new StyleError('limit', `Blocks are nested more than ${MAX_DEPTH} deep.`, place);
    }
  }
}

/**
 * Throws if nested rules would flatten to more than `MAX_SOURCE_BYTES` of selectors. Flattening
 * repeats a parent for each `&`, so a few dozen levels can fill the memory.
 */
export function refuseHugeFlattening(css: string, file: string): void {
  const { code } = maskText(css, false);
  const sizes = [0];
  let [from, total] = [0, 0];
  for (const { 0: mark, index } of code.matchAll(/[{};]/g)) {
    if (mark === '}' && sizes.length > 1) sizes.pop();
    if (mark === '{') {
      const head = code.slice(from, index).trim();
      const parent = sizes.at(-1)!;
      const copies = parent && Math.max(head.split('&').length - 1, head.split(',').length);
      sizes.push(head.startsWith('@') ? parent : head.length + parent * copies);
      total += parent && sizes.at(-1)!;
    }
    if (total > MAX_SOURCE_BYTES) {
      const reason = 'These nested rules would flatten to more than 20 MB of selectors.';
      throw new StyleError('limit', reason, { file, ...positionAt(css, index) });
    }
    from = index + 1;
  }
}

export const LONG_CHAIN = `The chain of imports is more than ${MAX_DEPTH} files deep.`;
