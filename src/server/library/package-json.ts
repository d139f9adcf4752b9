import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';

export interface PackageJson {
  file: string;
  text: string;
  tree: Node;
  data: Record<string, unknown>;
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Returns `file:line:column` for an offset, with the file relative to the working directory. */
export function placeOf({ file, text }: { file: string; text: string }, offset: number): string {
  const lines = text.slice(0, offset).split('\n');
  return `${relative('.', file)}:${lines.length}:${(lines.at(-1) ?? '').length + 1}`;
}

/** Parses a package.json. Throws, with line and column, if it is not one strict JSON object. */
export function parsePackageJson(file: string, text: string): PackageJson {
  // A byte order mark is replaced by a space, not removed, so that offsets still match `text`.
  const json = text.replace(/^\uFEFF/, ' ');
  const errors: ParseError[] = [];
  const tree = parseTree(json, errors, { disallowComments: true });
  if (errors[0]) {
    const reason = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    const place = placeOf({ file, text }, errors[0].offset);
    throw new Error(`${place}: invalid JSON: ${reason.toLowerCase()}`);
  }
  if (tree?.type !== 'object') throw new Error(`${placeOf({ file, text }, 0)}: not a JSON object`);
  return { file, text, tree, data: JSON.parse(json) };
}

export function readPackageJson(file: string): PackageJson {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`;
    throw new Error(`${relative('.', file) || '.'}: ${reason}`, { cause });
  }
  return parsePackageJson(file, text);
}
