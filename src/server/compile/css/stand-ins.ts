import type { ChildNode, Declaration, Root } from 'postcss';
import { maskText } from '../read/mask.ts';
import { postcss } from './postcss-step.ts';

/** Matches CSS in which `isHack`, `isHackedQuery` or `isAtRisk` may find something to hide. */
const MAY_NEED_HIDING =
  /backdrop-filter|translate\s*:|rotate\s*:|scale\s*:|\\[09]|[{;\s][*$#+!][a-z-]+\s*:/i;
/**
 * Matches vendor pseudo-classes and pseudo-elements that Lightning CSS may replace with the
 * standard one. A rule for `:-ms-input-placeholder`, which today's browsers skip, would then apply.
 */
const VENDOR_PSEUDO =
  /:(?=-(?:moz|ms|o|webkit)-(?:(?:input-)?placeholder|full-?screen|any-link|read-|autofill|selection|backdrop(?!-)|browse|file-upload))/gi;
const UNKNOWN_VENDOR = '-styleroots-kept';
const MAX_MATH_DEPTH = 10;
const MAX_MATH_TERMS = 100;
/**
 * Matches a declaration with enough brackets or signs to need the `isHardMath` check. Most such
 * declarations only have many `var()`s.
 */
const MAY_HAVE_HARD_MATH = new RegExp(
  `\\((?:(?:[^;{}(]*\\(){${MAX_MATH_DEPTH}}|(?:[^;{}+-]*[+-]){${MAX_MATH_TERMS}})`,
);
const HACKED_VALUE = /\\[09](?![\da-f])\/?\s*$/i;
// Matches the stand-ins in the output. They are not custom properties, which a CSS Module may
// rename.
const STAND_IN =
  /@?styleroots-kept-(\d+)(?::\s*0|\s*;)|styleroots-head-(\d+)|env\(styleroots-value-(\d+)\)/g;

/**
 * A node to hide. `head` hides only a property's name or an at-rule's query, so that Lightning CSS
 * still processes the rest.
 */
type Hidden = { node: ChildNode; part: 'whole' | 'head' | 'value' };

/**
 * Replaces CSS that Lightning CSS would refuse or lose with placeholders (stand-ins), and puts it
 * back afterwards. The line count is kept, so that errors and source maps stay right.
 */
export class StandIns {
  css: string;
  readonly #kept: string[] = [];

  /** With `mayBeBroken`, CSS that PostCSS cannot parse is left alone, and does not throw. */
  constructor(css: string, mayBeBroken = false) {
    this.css = css.replace(VENDOR_PSEUDO, `:${UNKNOWN_VENDOR}`);
    const mayNeedHiding =
      MAY_NEED_HIDING.test(css) ||
      (MAY_HAVE_HARD_MATH.test(css) && isHardMath(maskText(css, false).code));
    if (!mayNeedHiding || (mayBeBroken && !isParsable(css))) return;
    this.#hide((root) => {
      const found: Hidden[] = [];
      root.walk((node) => {
        if (node.type === 'decl' && isHack(node)) found.push({ node, part: 'whole' });
        else if (node.type === 'decl' && !node.prop.startsWith('--') && isHardMath(node.value))
          found.push({ node, part: 'value' });
        else if (node.type === 'decl' ? isAtRisk(node) : isHackedQuery(node))
          found.push({ node, part: 'head' });
      });
      return found;
    });
  }

  /**
   * Hides the innermost node at a place, or its parent if that node is already a stand-in. Returns
   * false if there is nothing to hide.
   */
  hideAt(line: number, column: number): boolean {
    const lines = this.css.split('\n', line - 1);
    const offset = lines.reduce((sum, text) => sum + text.length + 1, column - 1);
    return this.#hide((root) => {
      let innermost: ChildNode | undefined;
      root.walk((node) => {
        // The end offset is included, since an incomplete declaration is reported just after its
        // end.
        const isAround = node.source!.start!.offset <= offset && offset <= node.source!.end!.offset;
        if (isAround && node.type !== 'comment') innermost = node;
      });
      const isHidden = innermost?.toString().search(/^@?styleroots-kept-/) === 0;
      const target =
        isHidden && innermost?.parent?.type !== 'root'
          ? (innermost?.parent as ChildNode)
          : innermost;
      return target && !(isHidden && target === innermost) ? [{ node: target, part: 'whole' }] : [];
    });
  }

  restore(given: string): string {
    const css = given.replaceAll(`:${UNKNOWN_VENDOR}`, ':');
    if (this.#kept.length === 0) return css;
    return css.replace(STAND_IN, (mark, whole?: string, head?: string, value?: string) => {
      const index = Number(whole ?? head ?? value);
      const kept = this.#kept[index];
      return kept === undefined || kept.includes(mark) ? mark : this.restore(kept);
    });
  }

  #hide(find: (root: Root) => Hidden[]): boolean {
    const parts: string[] = [];
    let copied = 0;
    for (const hidden of find(postcss().parse(this.css, { map: false }))) {
      const { start, end, standIn } = replacementOf(hidden, this.#kept.length);
      if (start < copied) continue;
      const text = this.css.slice(start, end);
      parts.push(this.css.slice(copied, start), standIn, text.replace(/[^\n]/g, ''));
      copied = end;
      this.#kept.push(hidden.node.type === 'decl' ? text.replace(/;$/, '') : text);
    }
    this.css = parts.join('') + this.css.slice(copied);
    return parts.length > 0;
  }
}

function replacementOf(
  { node, part }: Hidden,
  index: number,
): { start: number; end: number; standIn: string } {
  const start = node.source!.start!.offset;
  const head = `styleroots-head-${index}`;
  if (part === 'head' && node.type === 'decl')
    return { start, end: start + node.prop.length, standIn: head };
  if (part === 'value' && node.type === 'decl') {
    const from = start + node.prop.length + node.raws.between!.length;
    const end = from + (node.raws.value?.raw ?? node.value).length;
    return { start: from, end, standIn: `env(styleroots-value-${index})` };
  }
  if (part === 'head' && node.type === 'atrule') {
    const { name, params, raws } = node;
    const from = start + `@${name}${raws.afterName}`.length;
    const standIn = raws.afterName ? head : ` ${head}`;
    return { start: from, end: from + (raws.params?.raw ?? params).length, standIn };
  }
  const name = `styleroots-kept-${index}`;
  const standIn = node.type === 'decl' ? `${name}:0;` : `@${name};`;
  return { start, end: node.source!.end!.offset, standIn };
}

function isParsable(css: string): boolean {
  try {
    postcss().parse(css, { map: false });
    return true;
  } catch {
    return false;
  }
}

function isHackedQuery(node: ChildNode): boolean {
  return node.type === 'atrule' && /^media$/i.test(node.name) && /\\[09]/.test(node.params);
}

/**
 * Returns true for math that Lightning CSS would take too long to simplify. Its time doubles with
 * each level of brackets, and grows steeply with each term.
 */
function isHardMath(value: string): boolean {
  let depth = 0;
  for (const [bracket] of value.matchAll(/[()]/g)) {
    depth = bracket === '(' ? depth + 1 : Math.max(depth - 1, 0);
    if (depth > MAX_MATH_DEPTH) return true;
  }
  return value.split(/\s[+-]\s/).length > MAX_MATH_TERMS;
}

/**
 * Returns true for an old browser hack, such as `*zoom: 1` or `color: red\9`. Lightning CSS would
 * let it override the valid declaration before it, or refuse it:
 * https://github.com/parcel-bundler/lightningcss/issues/39
 */
function isHack({ prop, value, raws }: Declaration): boolean {
  if (/^[*$#+!]/.test(prop) || raws.before?.endsWith('*')) return true;
  return HACKED_VALUE.test(value) && !prop.startsWith('--');
}

/**
 * Returns true for a valid declaration that Lightning CSS would lose. None of these properties has
 * a shorthand, so it does not matter where in its block it is put back.
 */
function isAtRisk({ prop, parent }: Declaration): boolean {
  // Lightning CSS would fold these into `transform`, or drop them in its favour.
  // https://github.com/parcel-bundler/lightningcss/issues/426
  if (/^(translate|rotate|scale)$/i.test(prop)) return true;
  // Of `backdrop-filter` and its `-webkit-` form, Lightning CSS would keep only the last.
  // https://github.com/parcel-bundler/lightningcss/issues/695
  const isPrefixedFilter = (node: ChildNode): boolean =>
    node.type === 'decl' && node.prop === '-webkit-backdrop-filter';
  return prop.endsWith('backdrop-filter') && !!parent?.nodes.some(isPrefixedFilter);
}
