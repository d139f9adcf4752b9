import type { Container, Plugin, Root } from 'postcss';

export const MAY_HAVE_MODE_BLOCK = /:(global|local)\s*\{/;

/**
 * Turns `:global { … }` and `:local { … }` blocks into a prefix on each selector inside, as Sass
 * does. The postcss-modules plugins would leave such a block with no selector.
 * https://github.com/css-modules/css-modules/issues/421
 */
export const unwrapModeBlocks: Plugin = {
  postcssPlugin: 'styleroots-mode-blocks',
  Once: (root) => unwrap(root),
};

function unwrap(container: Container, mode?: string): void {
  for (const node of [...(container.nodes ?? [])]) {
    if (node.type === 'atrule' && !/keyframes$/i.test(node.name)) unwrap(node, mode);
    if (node.type !== 'rule') continue;
    const [, rest, ownMode] = /^(.*?)\s*(?<!\S)(:global|:local)$/s.exec(node.selector) ?? [];
    unwrap(node, ownMode ?? mode);
    if (rest === '') node.replaceWith(node.nodes);
    else {
      if (rest) node.selector = rest;
      // `&` is added because `:global` and `:local` may not stand right before a combinator.
      if (mode)
        node.selectors = node.selectors.map((each) => `${mode} ${each.replace(/^[>+~]/, '& $&')}`);
    }
  }
}

const INHERITED_NAME = new RegExp(
  `(?<![\\w-])(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})(?![\\w-])`,
  'g',
);
const MASK = '__styleroots_masked';

/**
 * Wraps postcss-modules-values so that it does not see names such as `constructor`. It keeps its
 * values in a plain object, and so takes the members of `Object.prototype` for defined values.
 */
export function withInheritedNamesMasked(plugin: Plugin, css: string): Plugin[] {
  if (css.search(INHERITED_NAME) < 0) return [plugin];
  const rewriting = (rewrite: (text: string) => string): Plugin => ({
    postcssPlugin: 'styleroots-mask',
    Once: (root: Root) =>
      void root.walk((node) => {
        if (node.type === 'rule') node.selector = rewrite(node.selector);
        if (node.type === 'atrule') node.params = rewrite(node.params);
        if (node.type === 'decl')
          node.assign({ prop: rewrite(node.prop), value: rewrite(node.value) });
      }),
  });
  return [
    rewriting((text) => text.replace(INHERITED_NAME, `$&${MASK}`)),
    plugin,
    rewriting((text) => text.replaceAll(MASK, '')),
  ];
}
