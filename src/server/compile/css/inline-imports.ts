import path from 'node:path';
import type { AcceptedPlugin, AtRule } from 'postcss';
import type PostcssImport from 'postcss-import';
import type { Inputs } from '../read/inputs.ts';
import { lazy } from '../support/lazy.ts';
import { LONG_CHAIN, MAX_DEPTH } from '../read/limits.ts';
import { decodePath } from '../support/paths.ts';
import { placeOfNode, withoutMapComments } from './postcss-step.ts';
import { StyleError } from '../errors/style-error.ts';

const postcssImport = lazy<typeof PostcssImport>('postcss-import');

export interface ImportContext {
  file: string;
  inputs: Inputs;
  /** Finds an imported file. Throws a `StyleError` at the rule if there is none. */
  resolve(specifier: string, rule: AtRule): Promise<string>;
  /** Returns the file compiled to plain CSS. */
  load(file: string): Promise<string>;
}

/** Replaces each local `@import` with its file, inside its media, `layer()` and `supports()`. */
export function inlineImports({ file, inputs, resolve, load }: ImportContext): AcceptedPlugin {
  const depths = new Map([[file, 0]]);
  const options = {
    root: path.dirname(file),
    warnOnEmpty: false,
    filter: (specifier: string) => !/^data:/i.test(specifier),
    async resolve(specifier: string, _folder: string, _options: unknown, rule: AtRule) {
      const place = placeOfNode(rule, file);
      const depth = (depths.get(place.file) ?? 0) + 1;
      if (depth > MAX_DEPTH) throw new StyleError('limit', LONG_CHAIN, place);
      const target = await resolve(decodePath(specifier), rule);
      inputs.use(target);
      depths.set(target, depth);
      return target;
    },
    // Trailing spaces make equal files differ. postcss-import skips a file whose text it has
    // already seen, though the same url()s may lead elsewhere from another folder.
    // https://github.com/postcss/postcss-import/issues/601
    load: async (target: string) =>
      `${withoutMapComments(withoutCharset(await load(target)))}${' '.repeat(depths.size)}`,
  };
  // The cast is needed because postcss-import's types lack the `rule` argument of `resolve`.
  return postcssImport()(options as unknown as Parameters<typeof PostcssImport>[0]);
}

/** Removes a leading `@charset`, since the text is already decoded and is written as UTF-8. */
export function withoutCharset(css: string): string {
  return css.replace(/^(\s*)@charset\s+(["'])[^"'\n]*\2\s*;/i, '$1');
}
