import { createRequire } from 'node:module';
import type { Environment, ESBuildOptions } from 'vite';
import { type MappedCss, type StepMap, traceBack } from '../../compile/css/mapped-css.ts';
import { messageOf, StyleError } from '../../compile/errors/style-error.ts';
import { once } from '../../compile/support/lazy.ts';

/** The part of esbuild's API that is used here. */
interface Esbuild {
  transformSync(css: string, options: object): { code: string; map: string };
}
interface EsbuildFailure {
  errors?: { text: string; location: { line: number; column: number } | null }[];
}

/** Loads the esbuild that Vite would use. It is a dependency of Vite 7, and a peer of Vite 8. */
const esbuild = once(
  () => createRequire(createRequire(import.meta.url).resolve('vite'))('esbuild') as Esbuild,
);

/** Minifies as Vite does with `cssMinify: 'esbuild'`, with the part of its `esbuild` option that is for CSS. */
export function minifyWithEsbuild(
  input: MappedCss,
  file: string,
  { build, esbuild: options }: Environment['config'],
): MappedCss {
  const given: ESBuildOptions = options || {};
  const { minifyIdentifiers = true, minifySyntax = true, minifyWhitespace = true } = given;
  try {
    const { code, map } = esbuild().transformSync(input.css, {
      loader: 'css',
      target: build.cssTarget || undefined,
      sourcemap: !!build.sourcemap,
      charset: given.charset,
      legalComments: given.legalComments,
      logOverride: given.logOverride,
      minifyIdentifiers,
      minifySyntax,
      minifyWhitespace,
    });
    const mappings = map && (JSON.parse(map) as StepMap).mappings;
    return { css: code.trimEnd(), maps: [...input.maps, { sources: [file], mappings }] };
  } catch (error) {
    const [first] = (error as EsbuildFailure).errors ?? [];
    const { line, column = 0 } = first?.location ?? {};
    const place = traceBack({ file, line, column: column + 1 }, input.maps, file);
    throw new StyleError('css', `esbuild: ${first?.text ?? messageOf(error)}`, place);
  }
}
