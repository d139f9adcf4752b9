// Runs the steps that work on plain CSS, after Sass and before CSS Modules scoping. `transformCss`
// takes a sheet's CSS and source maps, and returns them with `@import`s inlined, the project's
// plugins applied and a placeholder for each asset's URL, along with any warnings.
import path from 'node:path';
import type { AcceptedPlugin, Result } from 'postcss';
import type { StyleWarning } from '../errors/style-error.ts';
import type { Inputs } from '../read/inputs.ts';
import type { SheetSource } from '../read/source.ts';
import type { LightningOptions, PostcssOptions } from '../settings.ts';
import { toSlashes } from '../support/paths.ts';
import { inlineImports } from './inline-imports.ts';
import { runVisitors, withoutMistakes } from './lightning.ts';
import { type MappedCss, traceBack } from './mapped-css.ts';
import { placeOfNode, runPostcss } from './postcss-step.ts';
import { MAY_NAME_FILE, rebaseUrls } from './rebase-urls.ts';
import type { References } from './references.ts';

export interface TransformStep {
  source: SheetSource;
  inputs: Inputs;
  references: References;
  postcss: PostcssOptions;
  /** Empty unless Lightning CSS is the transformer. */
  lightningcss: LightningOptions;
  /** Compiles a file that the CSS imports, if it is in another language. */
  compileImport(file: string): Promise<MappedCss>;
}

type Transformed = MappedCss & { warnings: StyleWarning[] };

/**
 * Inlines `@import`s, runs the project's PostCSS plugins or Lightning CSS visitors, and replaces
 * the URLs of files with placeholders.
 */
export async function transformCss(given: MappedCss, step: TransformStep): Promise<Transformed> {
  const { source, inputs, references, postcss, lightningcss } = step;
  const { file, language } = source;
  const { plugins = [] } = postcss;
  const hasVisitors = !!(lightningcss.visitor ?? lightningcss.customAtRules);
  const hasUserCode = plugins.length > 0 || hasVisitors;
  inputs.hasUnknowns ||= hasUserCode;
  const hasImport = /@import/i.test(given.css);
  const isCheckedBySass = language === 'scss' || language === 'sass';
  if (isCheckedBySass && !hasUserCode && !hasImport && !MAY_NAME_FILE.test(given.css))
    return { ...given, warnings: [] };

  const earlierMaps = references.origins.get(file)!;
  const updateOrigins = ({ maps }: MappedCss): unknown =>
    references.origins.set(file, [...earlierMaps, ...maps.slice(given.maps.length)]);
  const imports = hasImport ? [importPlugin(step)] : [];
  const urls = rebaseUrls((url, holder, index) => references.findAsset(url, holder, index));
  let input = withoutMistakes(given, source, lightningcss);
  updateOrigins(input);
  // Visitors run after imports are inlined and before URLs are replaced, to see both as written.
  if (hasVisitors) {
    if (hasImport) input = await runPlugins(input, imports.splice(0), step);
    input = runVisitors(input, source, lightningcss, inputs);
    updateOrigins(input);
  }
  const { warnings, ...output } = await runPlugins(input, [...imports, ...plugins, urls], step);
  const missing = references.warnings.map((warning) => ({
    ...warning,
    ...traceBack(warning, input.maps, file),
  }));
  return { ...output, warnings: [...warnings, ...missing] };
}

function importPlugin(step: TransformStep): AcceptedPlugin {
  const { source, inputs, references, lightningcss } = step;
  return inlineImports({
    file: source.file,
    inputs,
    resolve: async (specifier, rule) =>
      references.findPublic(specifier) ??
      references.findSheet(specifier, placeOfNode(rule, source.file)),
    async load(file) {
      const compiled = await step.compileImport(file);
      const { css, maps } = withoutMistakes(compiled, { file, id: source.id }, lightningcss);
      references.origins.set(file, maps);
      return css;
    },
  });
}

async function runPlugins(
  input: MappedCss,
  plugins: AcceptedPlugin[],
  { source: { file, request = '' }, inputs, postcss }: TransformStep,
): Promise<Transformed> {
  // Plugins cache by `from`, so each style block of a component needs its query there.
  const from = toSlashes(file) + request.replace(/^[^?]*/, '');
  const { plugins: _given, ...options } = postcss;
  const { messages, ...output } = await runPostcss(input, file, plugins, 'postcss', {
    ...options,
    from,
  });
  noteDependencies(messages, path.dirname(file), inputs);
  return output;
}

/**
 * Records the files that PostCSS plugins say they have read. As in Vite, a `dir` is relative to the
 * sheet's folder.
 */
function noteDependencies(messages: Result['messages'], folder: string, inputs: Inputs): void {
  for (const { type, file, dir, glob } of messages) {
    if (type === 'dependency') inputs.depend(path.resolve(file as string));
    if (type === 'dir-dependency')
      inputs.dependOnGlob(path.resolve(folder, dir as string), glob as string | undefined);
  }
}
