import type { ChildNode, Plugin } from 'postcss';
import type { MappedCss } from '../css/mapped-css.ts';
import { runPostcss } from '../css/postcss-step.ts';

const FILLER = 'styleroots-empty';
const MAY_HAVE_EMPTY_RULE = /\{[\s;]*(\}|\/\*)/;

/**
 * Works around two gaps in Lightning CSS. It exports no name from an empty rule, so such a rule
 * gets a filler declaration. It refuses `composes` inside an at-rule, so that is moved outside:
 * https://github.com/parcel-bundler/lightningcss/issues/761
 */
const fillGaps: Plugin = {
  postcssPlugin: 'styleroots-lightning-gaps',
  Once(root) {
    root.walkRules((rule) => {
      if (rule.nodes.every(({ type }) => type === 'comment'))
        rule.append({ prop: FILLER, value: '0' });
      let top: ChildNode = rule;
      while (top.parent?.type === 'atrule') top = top.parent as ChildNode;
      const compositions = rule.nodes.filter(
        (node) => node.type === 'decl' && node.prop === 'composes',
      );
      if (top !== rule && top.parent === root && compositions.length > 0)
        top.before(rule.clone().removeAll().append(compositions));
    });
  },
};

export async function prepareForLightning(input: MappedCss, file: string): Promise<MappedCss> {
  const mayNestComposes = input.css.includes('composes') && input.css.includes('@');
  if (!mayNestComposes && !MAY_HAVE_EMPTY_RULE.test(input.css)) return input;
  const { css, maps } = await runPostcss(input, file, [fillGaps], 'modules');
  return { css, maps };
}

/** Removes the filler declarations, but keeps their lines so that the source map stays right. */
export function withoutFillers(css: string): string {
  return css.replaceAll(`${FILLER}: 0;`, '');
}
