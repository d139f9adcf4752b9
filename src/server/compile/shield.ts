import postcss, { type ChildNode, type Declaration, type Root } from 'postcss';

const NEEDS_LOOK =
  /backdrop-filter|translate\s*:|rotate\s*:|scale\s*:|\\[09]|[{;\s][*$#+!][a-z-]+\s*:/i;
const HACKED_VALUE = /\\[09](?![\da-f])\/?\s*$/i;
// Not custom properties, which a CSS Module may rename.
const MARK = /@?styleroots-kept-(\d+)(?::\s*0|\s*;)|styleroots-head-(\d+)/g;

/** `head` hides only a property's name or a rule's query, so that the rest is still worked on. */
type Hidden = { node: ChildNode; part: 'whole' | 'head' };

/**
 * Hides from Lightning CSS what it would refuse or lose, and puts it back afterwards. Stand-ins
 * keep the line count, so places stay right.
 */
export class Shield {
  css: string;
  readonly #kept: string[] = [];

  constructor(css: string) {
    this.css = css;
    if (!NEEDS_LOOK.test(css)) return;
    this.#hide((root) => {
      const found: Hidden[] = [];
      root.walk((node) => {
        if (node.type === 'decl' && isHack(node)) found.push({ node, part: 'whole' });
        else if (node.type === 'decl' ? isAtRisk(node) : isHackedQuery(node))
          found.push({ node, part: 'head' });
      });
      return found;
    });
  }

  /** Hides the innermost node at a place. False if there is none. */
  hideAt(line: number, column: number): boolean {
    const order = (position?: { line: number; column: number }): number =>
      position ? position.line - line || position.column - column : Number.NaN;
    return this.#hide((root) => {
      let innermost: ChildNode | undefined;
      root.walk((node) => {
        if (
          order(node.source?.start) <= 1 &&
          order(node.source?.end) >= -1 &&
          node.type !== 'comment'
        )
          innermost = node;
      });
      const isHidden = innermost?.toString().search(/^@?styleroots-kept-/) === 0;
      const target =
        isHidden && innermost?.parent?.type !== 'root'
          ? (innermost?.parent as ChildNode)
          : innermost;
      return target && !(isHidden && target === innermost) ? [{ node: target, part: 'whole' }] : [];
    });
  }

  restore(css: string): string {
    if (this.#kept.length === 0) return css;
    return css.replace(MARK, (mark, whole?: string, head?: string) => {
      const index = Number(whole ?? head);
      const kept = this.#kept[index];
      return kept === undefined || kept.includes(mark) ? mark : this.restore(kept);
    });
  }

  #hide(find: (root: Root) => Hidden[]): boolean {
    const parts: string[] = [];
    let copied = 0;
    for (const hidden of find(postcss.parse(this.css, { map: false }))) {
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

function isHackedQuery(node: ChildNode): boolean {
  return node.type === 'atrule' && /^media$/i.test(node.name) && /\\[09]/.test(node.params);
}

/** It would be taken to override the valid declaration before it, or refused. */
function isHack({ prop, value, raws }: Declaration): boolean {
  if (/^[*$#+!]/.test(prop) || raws.before?.endsWith('*')) return true;
  return HACKED_VALUE.test(value) && !prop.startsWith('--');
}

/** None of these has a shorthand, so it does not matter where in its block it comes back. */
function isAtRisk({ prop, parent }: Declaration): boolean {
  // It would be folded into `transform`, or dropped in its favour.
  if (/^(translate|rotate|scale)$/i.test(prop)) return true;
  // Only the last of the pair would survive.
  const isPrefixedFilter = (node: ChildNode): boolean =>
    node.type === 'decl' && node.prop === '-webkit-backdrop-filter';
  return prop.endsWith('backdrop-filter') && !!parent?.nodes.some(isPrefixedFilter);
}
