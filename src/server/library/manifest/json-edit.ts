import { findNodeAtLocation, type Node } from 'jsonc-parser';
import type { PackageJson } from '../package-json.ts';

/**
 * Returns the file's text with `changes` made to the object at `path`; `undefined` removes a
 * member. New members go last, in the file's own indentation and line ends. All other members keep
 * their text.
 */
export function setMembers(
  { text, tree }: PackageJson,
  path: string[],
  changes: Map<string, unknown>,
): string {
  const object = findNodeAtLocation(tree, path)!;
  const [, eol = '', indent = ''] =
    /^\{[ \t]*(\r?\n)\s*?([ \t]*)"/.exec(text.slice(tree.offset)) ?? [];
  const lineAt = (depth: number): string => eol + indent.repeat(depth);
  const line = lineAt(path.length + 1);
  const print = (value: unknown): string =>
    JSON.stringify(value, null, indent).replaceAll('\n', line);

  const pending = new Map(changes);
  const properties = object.children ?? [];
  const members = properties.flatMap((property) => {
    const [key, value] = property.children as [Node, Node];
    const head = spaceBefore(text, property.offset) + text.slice(property.offset, value.offset);
    pending.delete(key.value);
    if (!changes.has(key.value))
      return head + text.slice(value.offset, value.offset + value.length);
    const changed = changes.get(key.value);
    return changed === undefined ? [] : head + print(changed);
  });
  for (const [key, value] of pending) {
    if (value === undefined) continue;
    members.push(`${line}${JSON.stringify(key)}:${eol && ' '}${print(value)}`);
  }

  const close = object.offset + object.length - 1;
  const tail = properties.length > 0 ? spaceBefore(text, close) : lineAt(path.length);
  const body = members.length > 0 ? members.join(',') + tail : '';
  return text.slice(0, object.offset + 1) + body + text.slice(close);
}

function spaceBefore(text: string, offset: number): string {
  return text.slice(text.slice(0, offset).trimEnd().length, offset);
}
