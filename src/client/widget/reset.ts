import type { RuntimeSheet } from '../sheet.ts';
import { upsert } from '../upsert.ts';
import { privateSheet } from './private-sheet.ts';
import type { Settings } from './types.ts';

/** The element around a widget's `html`. It stops what the host would pass on by inheritance. */
export const SHELL = 'styleroots-shell';
/**
 * The element between the shell and `html`. An ancestor's `text-decoration`, `::first-line` and
 * `::first-letter` are not inherited, so no reset stops them, but they do not enter a float.
 */
export const FLOAT = 'styleroots-float';
/** The font size of the widget's `html`, as a length. */
export const REM = '--styleroots-rem';
/**
 * The custom property that replaces `rem` in `font`, in `font-size`, and in custom properties that
 * set the font size of `html`. On `html` it is the inherited size, as `rem` is on a page's root.
 * From `body` down it equals `REM`.
 */
export const FONT_REM = '--styleroots-font-rem';

/** The attribute that marks a widget's portal. */
export const PORTAL_MARK = 'styleroots-portal';

const PORTAL = `[${PORTAL_MARK}]`;

const important = (declarations: string): string => declarations.replaceAll(';', '!important;');

/**
 * Returns the CSS that resets a widget's own elements. It is in the root's first layer, so its
 * normal declarations lose to all other rules, and its `!important` ones beat them.
 */
function resetCss({ rem, inherit }: Settings): string {
  const inherited = inherit.filter((name) => !name.startsWith('--'));
  const inheritsFont = (part: string): boolean =>
    inherited.includes('font') || inherited.includes(`font-${part}`);
  // 16 is left as the keyword `medium`, from which browsers derive a smaller size for monospace.
  const size = rem === 16 || rem === 'page' ? 'medium' : `${rem}px`;
  // The empty animation fires `animationstart` whenever the widget is displayed, which
  // `createWidget` listens for.
  const shell = `all:initial;direction:ltr;display:flow-root;width:100%;height:100%;font-size:${size};animation:${SHELL} 0s;`;
  // Name WebKit's default font, because there `font-family: initial` keeps the inherited family:
  // https://github.com/WebKit/WebKit/pull/37115. The rule is limited to WebKit by a test for
  // `-webkit-nbsp-mode`, which no other engine knows.
  const webkitFont = inheritsFont('family') ? '' : important('font-family:-webkit-standard;');
  // The portal has the box of the page's own root, so that what is positioned in it lands as in a page.
  const portal =
    'display:block;position:absolute;inset:0;width:auto;height:auto;margin:0;border:0;padding:0;overflow:visible;background:none;pointer-events:none;';
  return `@layer{@keyframes ${SHELL}{}
${SHELL}{${important(shell + inherited.map((name) => `${name}:inherit;`).join(''))}}
@supports (-webkit-nbsp-mode:normal){${SHELL}{${webkitFont}}}
${FLOAT}{${important('all:inherit;float:left;animation:none;')}}
${SHELL},html{${REM}:${inheritsFont('size') ? `${rem}px` : '1em'}}
${SHELL},body{${FONT_REM}:var(${REM})}
html{color:${inherited.includes('color') ? 'inherit' : 'CanvasText'}}
${PORTAL}{${important(portal)}color:inherit}
${PORTAL}>*{pointer-events:auto}
:is(${SHELL},${FLOAT})::before,:is(${SHELL},${FLOAT})::after,${PORTAL}::backdrop{display:none!important}}`;
}

const resets = new Map<string, RuntimeSheet>();

/** Returns the sheet with `resetCss`. Widgets with the same settings share it. */
export const resetFor = (settings: Settings): RuntimeSheet =>
  upsert(resets, resetCss(settings), (css) => privateSheet(css));

/**
 * Registers `REM` as a length, so that its `1em` is resolved on `html` and not where it is used.
 */
export function registerRem(owner: Document): void {
  try {
    owner.defaultView!.CSS.registerProperty({
      name: REM,
      syntax: '<length>',
      inherits: true,
      initialValue: '16px',
    });
  } catch {
    // Another widget has registered it.
  }
}
