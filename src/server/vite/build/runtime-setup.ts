import type { Rollup } from 'vite';
import { descendants, type Program, type SyntaxNode } from '../../emit/syntax.ts';
import { markerPattern } from './markers.ts';

interface Node extends SyntaxNode {
  body?: Node[];
  expression?: Node;
  expressions?: Node[];
}

/** An export of the runtime as a bundler leaves it: renamed, a member of its chunk, or inlined. */
const named = (name: string): string =>
  String.raw`(?:\b${name}(?:\$\d+)?|${markerPattern('runtime', name)})`;

const SETUP_CALL = String.raw`${named('configure')}\s*\(|${named('styleRoots')}\s*\.delete\(\s*document\b`;
const IS_SETUP = new RegExp(String.raw`^(?:/\*[^*]*\*/\s*|[\w$]+\.)?(?:${SETUP_CALL})`);

/**
 * The end of a chunk's last top-level `configure(…)` or `styleRoots.delete(document)`. A sheet that
 * is applied before those lacks its nonce, or enters a page that a widget must leave alone.
 */
export function setupEnd(context: Rollup.PluginContext, code: string): number | undefined {
  if (!new RegExp(SETUP_CALL).test(code)) return undefined;
  const isSetup = ({ expression }: Node): boolean =>
    (expression?.expressions ?? (expression ? [expression] : [])).some(({ start, end }) =>
      IS_SETUP.test(code.slice(start, end)),
    );
  return topLevel(context.parse(code) as unknown as Program, code).findLast(isSetup)?.end;
}

/** In an iife or umd, the statements of the function that wraps it. */
function topLevel(program: Program, code: string): Node[] {
  const offset = code.search(markerPattern('start'));
  const blocks = [...descendants(program)].filter(
    ({ type, start, end }) => type === 'BlockStatement' && start < offset && offset < end,
  );
  return ((blocks.at(-1) ?? program) as Node).body!;
}
