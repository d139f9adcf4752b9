import postcss, { type ChildNode, type Declaration, type Root } from 'postcss';

const NEEDS_LOOK =
  /backdrop-filter|translate\s*:|rotate\s*:|scale\s*:|\\[09]|[{;\s][*$#+!][a-z-]+\s*:/i;
const HACKED_VALUE = /\\[09](?![\da-f])\/?\s*$/i;
const MARK = /(?:@|(?<=[{;\s]))--styleroots-kept-(\d+)(?::\s*0|\s*;)/g;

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
      const found: ChildNode[] = [];
      root.walk((node) => {
        if (
          node.type === 'decl'
            ? isAtRisk(node)
            : node.type === 'atrule' && /\\[09]/.test(node.params) && node.name === 'media'
        ) {
          found.push(node);
        }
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
      const isHidden = innermost?.toString().search(/^@?--styleroots-kept-/) === 0;
      const target =
        isHidden && innermost?.parent?.type !== 'root'
          ? (innermost?.parent as ChildNode)
          : innermost;
      return target && !(isHidden && target === innermost) ? [target] : [];
    });
  }

  restore(css: string): string {
    if (this.#kept.length === 0) return css;
    return css.replace(MARK, (_, index: string) => this.restore(this.#kept[Number(index)]!));
  }

  #hide(find: (root: Root) => ChildNode[]): boolean {
    const parts: string[] = [];
    let copied = 0;
    for (const node of find(postcss.parse(this.css, { map: false }))) {
      const start = node.source!.start!.offset;
      if (start < copied) continue;
      let text = this.css.slice(start, node.source!.end!.offset);
      const name = `--styleroots-kept-${this.#kept.length}`;
      const lineEnds = text.replace(/[^\n]/g, '');
      parts.push(
        this.css.slice(copied, start),
        node.type === 'decl' ? `${name}:0;` : `@${name};`,
        lineEnds,
      );
      copied = start + text.length;
      if (node.type === 'decl') text = text.replace(/;$/, '');
      this.#kept.push(text);
    }
    this.css = parts.join('') + this.css.slice(copied);
    return parts.length > 0;
  }
}

/** None of these has a shorthand, so it does not matter where in its block it comes back. */
function isAtRisk(declaration: Declaration): boolean {
  const { prop, value, raws, parent } = declaration;
  // It would be taken to override the valid declaration before it, or refused.
  if (/^[*$#+!]/.test(prop) || raws.before?.endsWith('*')) return true;
  if (HACKED_VALUE.test(value) && !prop.startsWith('--')) return true;
  // It would be folded into `transform`, or dropped in its favour.
  if (/^(translate|rotate|scale)$/i.test(prop)) return true;
  // Only the last of the pair would survive.
  const isPrefixedFilter = (node: ChildNode): boolean =>
    node.type === 'decl' && node.prop === '-webkit-backdrop-filter';
  return prop.endsWith('backdrop-filter') && !!parent?.nodes.some(isPrefixedFilter);
}
