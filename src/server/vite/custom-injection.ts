import { literal } from '../emit/sheet-module.ts';
import { isModular } from './build/delivery.ts';
import type { InjectCodeOptions, InjectOptions } from './options.ts';

const valueOf = (given: string | (() => string)): string =>
  typeof given === 'function' ? given() : given;

/** Returns the options for one `<style>`, calling those that are functions for a fresh value. */
export function injectCodeOptions(inject: InjectOptions): InjectCodeOptions {
  const { styleId, useStrictCSP, attributes } = inject;
  return {
    styleId: styleId && valueOf(styleId),
    useStrictCSP,
    attributes:
      attributes &&
      Object.fromEntries(Object.entries(attributes).map(([name, each]) => [name, valueOf(each)])),
  };
}

export const hasCustomCode = ({ injectCode, injectCodeFunction }: InjectOptions): boolean =>
  !!(injectCode ?? injectCodeFunction);

/**
 * Returns a function's source as an expression. A method's source is wrapped in an object literal,
 * since it is not valid by itself.
 */
export function functionCode(given: (...values: never[]) => unknown): string {
  const text = String(given);
  const isMethod = /^(?:async\s+)?(?!function\b|async\b)[\w$]+\s*\(/.test(text);
  return isMethod ? `Object.values({ ${text} })[0]` : `(${text})`;
}

/**
 * Returns JavaScript that applies CSS with the user's `injectCode` or `injectCodeFunction`. `css`
 * is a JavaScript expression for the text.
 */
export function customCode(inject: InjectOptions, css: string, options: InjectCodeOptions): string {
  const { injectCode, injectCodeFunction, injectionCodeFormat = 'iife' } = inject;
  const code = injectCodeFunction
    ? `${functionCode(injectCodeFunction)}(${css}, ${literal(options)})`
    : injectCode!(css, options);
  return isModular(injectionCodeFormat) ? `;${code}\n;` : `;(() => {${code}\n})();`;
}
