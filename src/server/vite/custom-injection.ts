import { literal } from '../emit/sheet-module.ts';
import { isModular } from './build/delivery.ts';
import type { InjectCodeOptions, InjectOptions } from './options.ts';

const valueOf = (given: string | (() => string)): string =>
  typeof given === 'function' ? given() : given;

/** Options that are functions give a new value for each `<style>`. */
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

/** A function's text as an expression. That of a method is one only inside an object. */
export function functionCode(given: (...values: never[]) => unknown): string {
  const text = String(given);
  const isMethod = /^(?:async\s+)?(?!function\b|async\b)[\w$]+\s*\(/.test(text);
  return isMethod ? `Object.values({ ${text} })[0]` : `(${text})`;
}

/** The user's own code for applying CSS. `css` is an expression. */
export function customCode(inject: InjectOptions, css: string, options: InjectCodeOptions): string {
  const { injectCode, injectCodeFunction, injectionCodeFormat = 'iife' } = inject;
  const code = injectCodeFunction
    ? `${functionCode(injectCodeFunction)}(${css}, ${literal(options)})`
    : injectCode!(css, options);
  return isModular(injectionCodeFormat) ? `;${code}\n;` : `;(() => {${code}\n})();`;
}
