import type { Rollup } from 'vite';
import { descendants, type Program, type SyntaxNode } from '../../emit/syntax.ts';
import { markerPattern } from './markers.ts';

interface Node extends SyntaxNode {
  body?: Node[];
  expression?: Node;
  expressions?: Node[];
}

/**
 * Returns a pattern for a runtime export in bundled code: its name, perhaps with `$1`, or its
 * marker.
 */
const named = (name: string): string =>
  String.raw`(?:\b${name}(?:\$\d+)?|${markerPattern('runtime', name)})`;

const SETUP_CALL = String.raw`${named('configure')}\s*\(|${named('styleRoots')}\s*\.delete\(\s*document\b`;
const IS_SETUP = new RegExp(String.raw`^(?:/\*[^*]*\*/\s*|[\w$]+\.)?(?:${SETUP_CALL})`);

/**
 * Returns the offset after a chunk's last top-level `configure(…)` or
 * `styleRoots.delete(document)`. A sheet that is applied before those lacks its nonce, or enters a
 * page that a widget must leave alone.
 */
export function setupEnd(context: Rollup.PluginContext, code: string): number | undefined {
  if (!new RegExp(SETUP_CALL).test(code)) return undefined;
  const isSetup = ({ expression }: Node): boolean =>
    (expression?.expressions ?? (expression ? [expression] : [])).some(({ start, end }) =>
      IS_SETUP.test(code.slice(start, end)),
    );
  return topLevel(context.parse(code) as unknown as Program, code).findLast(isSetup)?.end;
}

/** Returns a chunk's top-level statements or, in an iife or umd, those of its wrapping function. */
function topLevel(program: Program, code: string): Node[] {
  const offset = code.search(markerPattern('start'));
  const blocks = [...descendants(program)].filter(
    ({ type, start, end }) => type === 'BlockStatement' && start < offset && offset < end,
  );
  return ((blocks.at(-1) ?? program) as Node).body!;
}
