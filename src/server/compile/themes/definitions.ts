// Checks the at-rules that hold for a whole page, such as `@font-face`, `@keyframes` and `@layer`.
// No selector can limit them to one theme, so themes must not conflict in them.
import type { AtRule, ChildNode, Declaration, Node, Root } from 'postcss';
import { type Aligned, headOf, isGroup, isKeyframes, walk } from './align.ts';
import { describeTheme, type SassTheme } from './options.ts';
import { UnswitchableError } from './theme-error.ts';
import { switchableParts } from './value-switches.ts';

/** At-rules that do nothing until a declaration uses their name. */
const NAMED = /^(?:font-face|property|counter-style|font-palette-values|position-try)$|keyframes$/i;
const USES_KEYFRAMES = /^(?:(?:-\w+-)?animation(?:-name)?$|--)/i;

/** All the at-rules of one kind and name, such as the faces of one font family. */
interface Definition {
  label: string;
  name: string;
  rows: Aligned[];
}

/**
 * Throws for an at-rule that differs between the themes in a way that one sheet cannot hold.
 * Keyframes that differ are renamed for each theme instead, where its CSS uses them. Returns true
 * if it has renamed any in `roots`, which must then be aligned again.
 */
export function separateDefinitions(tree: Aligned[], roots: Root[], themes: SassTheme[]): boolean {
  let hasRenamed = false;
  for (const { label, name, rows } of definitionsIn(tree).values()) {
    const owners = [...roots.keys()].filter((theme) => rows.some(({ nodes }) => nodes[theme]));
    const ownedBy = (theme: number): AtRule[] =>
      rows.flatMap(({ nodes }) => (nodes[theme] as AtRule | undefined) ?? []);
    const textOf = (theme: number): string => ownedBy(theme).map(withConditions).join();
    const isAnimation = isKeyframes(rows[0]!.node);
    const isShared = isAnimation && rows.every((row) => isSwitchable(row, owners.length));
    const rival = owners.find((theme) => !isShared && textOf(theme) !== textOf(owners[0]!));
    // Find a theme that lacks the at-rule but could use it, since merging would give it the
    // at-rule.
    const outsider = roots.findIndex(
      (root, theme) => !owners.includes(theme) && (!name || usesOf(name, root).length > 0),
    );
    if (rival === undefined && outsider < 0) continue;

    const renamed = owners.filter((theme) => theme > 0 || outsider >= 0);
    const usesIn = (theme: number): Declaration[] =>
      usesOf(name, roots[theme]!).filter(({ prop }) => USES_KEYFRAMES.test(prop));
    if (isAnimation && renamed.every((theme) => usesIn(theme).length > 0)) {
      for (const theme of renamed) {
        const rename = (text: string): string =>
          text.replace(wordPattern(name), `$&-theme${theme}`);
        for (const use of usesIn(theme)) use.value = rename(use.value);
        for (const rule of ownedBy(theme)) rule.params = rename(rule.params);
      }
      hasRenamed = true;
      continue;
    }
    const theme = rival ?? owners[0]!;
    const [own, other] = [theme, rival === undefined ? outsider : owners[0]!].map((index) =>
      describeTheme(themes[index]!),
    );
    const difference =
      rival === undefined
        ? `is in ${own} but not in ${other}`
        : `differs between ${other} and ${own}`;
    const advice = name
      ? "Give each theme's a name of its own."
      : 'Make it the same in all themes.';
    throw new UnswitchableError(
      `${label} ${difference}. It holds for the whole page, so it cannot be switched. ${advice}`,
      theme,
      ownedBy(theme)[0]!.source?.start,
    );
  }
  return hasRenamed;
}

/** Throws if one sheet cannot rank each theme's layers as that theme does. */
export function checkLayerOrder(tree: Aligned[], themes: SassTheme[]): void {
  const mentions = [...walk(tree)].flatMap((row) =>
    layersOf(row.node).map((name) => ({ name, row })),
  );
  const merged = [...new Set(mentions.map(({ name }) => name))];
  for (const [theme, described] of themes.map(describeTheme).entries()) {
    const own = mentions.filter(({ row }) => row.nodes[theme]);
    const wanted = [...new Set(own.map(({ name }) => name))];
    const ranked = merged.filter((name) => wanted.includes(name));
    const moved = wanted.find((name, rank) => name !== ranked[rank]);
    if (moved === undefined) continue;
    throw new UnswitchableError(
      `The layer "${moved}" has another rank in ${described} than in the other themes, which cannot be switched. List the layers first, in one @layer rule for all themes.`,
      theme,
      own.find(({ name }) => name === moved)!.row.nodes[theme]!.source?.start,
    );
  }
}

const isLayer = ({ name }: AtRule): boolean => /^layer$/i.test(name);

/** The full names, such as `base.reset`, of the layers that a node mentions. */
function layersOf(node: ChildNode): string[] {
  if (node.type !== 'atrule' || !isLayer(node) || !node.params) return [];
  const outer = outerAtRules(node).filter(isLayer);
  const prefix = outer.map(({ params }) => `${params}.`).join('');
  return node.params.split(',').map((name) => prefix + name.trim());
}

function definitionsIn(
  tree: Aligned[],
  found = new Map<string, Definition>(),
): Map<string, Definition> {
  for (const row of tree) {
    const { node } = row;
    if (node.type !== 'atrule' || isGroup(node) || isLayer(node)) {
      definitionsIn(row.children, found);
      continue;
    }
    const name = NAMED.test(node.name) ? nameOf(node) : '';
    const label = name ? `@${isKeyframes(node) ? 'keyframes' : node.name} "${name}"` : headOf(node);
    if (!found.has(label)) found.set(label, { label, name, rows: [] });
    found.get(label)!.rows.push(row);
  }
  return found;
}

function nameOf(rule: AtRule): string {
  const family = rule.nodes?.findLast(
    (node): node is Declaration => node.type === 'decl' && /^font-family$/i.test(node.prop),
  );
  const name = /^font-face$/i.test(rule.name) ? family?.value.toLowerCase() : rule.params;
  return (name ?? '').replace(/^(["'])(.*)\1$/, '$2');
}

/** Whether keyframes have the same steps in every theme that has them, with values that can switch. */
function isSwitchable(keyframes: Aligned, themeCount: number): boolean {
  return [...walk([keyframes])].every((row) => {
    const { node, nodes, themes } = row;
    if (node.type === 'comment') return true;
    if (themes.length < themeCount) return false;
    if (node.type !== 'decl' || nodes.every((each) => String(each) === String(node))) return true;
    // `animation-*` in a keyframe cannot be switched, because browsers read a step's timing
    // function before they fill in custom properties.
    return !/animation/i.test(node.prop) && !!switchableParts(row);
  });
}

/** The declarations that set or mention a name, apart from those that describe a font face. */
function usesOf(name: string, root: Root): Declaration[] {
  const pattern = wordPattern(name);
  const uses: Declaration[] = [];
  root.walkDecls((node) => {
    const isDescriptor = /^font-face$/i.test((node.parent as AtRule).name ?? '');
    if (!isDescriptor && (node.prop === name || node.value.search(pattern) >= 0)) uses.push(node);
  });
  return uses;
}

const wordPattern = (name: string): RegExp =>
  new RegExp(`(?<![\\w-])${name.replace(/[^\w]/g, '\\$&')}(?![\\w(-])`, 'gi');

/** Returns the at-rules around a node, outermost first. */
function outerAtRules(node: Node): AtRule[] {
  const { parent } = node;
  if (!parent) return [];
  return parent.type === 'atrule'
    ? [...outerAtRules(parent), parent as AtRule]
    : outerAtRules(parent);
}

const withConditions = (rule: AtRule): string =>
  [...outerAtRules(rule).map(headOf), rule].join(' ');
