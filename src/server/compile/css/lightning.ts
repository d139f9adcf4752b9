import path from 'node:path';
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type * as Lightning from 'lightningcss';
import picomatch from 'picomatch';
import { type MappedCss, type StepMap, traceBack } from './mapped-css.ts';
import { lazy } from '../support/lazy.ts';
import { toSlashes } from '../support/paths.ts';
import type { Inputs } from '../read/inputs.ts';
import { refuseDeepNesting, refuseHugeFlattening } from '../read/limits.ts';
import type { CompileSettings, LightningOptions } from '../settings.ts';
import { StandIns } from './stand-ins.ts';
import { type SheetSource, viteIdOf } from '../read/source.ts';
import { messageOf, StyleError, type StyleWarning } from '../errors/style-error.ts';

const MAX_RETRIES = 200;
/**
 * Very old browsers, used when there are no targets, so that Lightning CSS keeps fallbacks and does
 * not rewrite anything to newer syntax.
 */
const ANY_BROWSER: Lightning.Targets = { chrome: 40 << 16, firefox: 40 << 16, safari: 8 << 16 };

export const lightning = lazy<typeof Lightning>('lightningcss');

export interface LightningOutcome extends MappedCss {
  result: Lightning.TransformResult;
  warnings: StyleWarning[];
}

/**
 * Runs Lightning CSS. A rule that it cannot parse is hidden by `StandIns` and passes through
 * unchanged. With `cssModules` that is an error instead, since the rule's names must be scoped.
 */
export function runLightning(
  input: MappedCss,
  { file, id }: Pick<SheetSource, 'file' | 'id'>,
  { hasMap = true, ...options }: LightningOptions & { minify?: boolean; hasMap?: boolean },
): LightningOutcome {
  refuseRunawayInput(input, file, options);
  const standIns = new StandIns(input.css, options.errorRecovery);
  for (let attempt = 0; ; attempt++) {
    try {
      const result = lightning().transform({
        ...options,
        filename: id,
        code: Buffer.from(standIns.css),
        sourceMap: hasMap,
      });
      const map = result.map && (JSON.parse(Buffer.from(result.map).toString()) as StepMap);
      const warnings = result.warnings
        .filter(({ message }) => options.cssModules && !message.includes('styleroots-kept'))
        .map(({ message, loc }) => ({ message, ...traceBack({ ...loc, file }, input.maps, file) }));
      return {
        css: standIns.restore(Buffer.from(result.code).toString()),
        maps: [...input.maps, { sources: [file], mappings: map?.mappings ?? '' }],
        result,
        warnings,
      };
    } catch (error) {
      const { loc } = error as { loc?: { line: number; column: number } };
      if (
        loc &&
        !options.cssModules &&
        attempt < MAX_RETRIES &&
        standIns.hideAt(loc.line, loc.column)
      )
        continue;
      throw new StyleError(
        options.cssModules ? 'modules' : 'css',
        messageOf(error),
        traceBack({ ...loc, file }, input.maps, file),
      );
    }
  }
}

/**
 * Throws on input that would exhaust Lightning CSS's stack or memory, since native code can be
 * neither interrupted nor caught when that happens. For the stack, see
 * https://github.com/parcel-bundler/lightningcss/issues/1297
 */
function refuseRunawayInput(
  { css, maps }: MappedCss,
  file: string,
  options: LightningOptions,
): void {
  try {
    refuseDeepNesting(css, file, false);
    if (options.targets && !((options.exclude ?? 0) & lightning().Features.Nesting))
      refuseHugeFlattening(css, file);
  } catch (error) {
    const fault = error as StyleError;
    throw new StyleError(fault.code, fault.reason, traceBack(fault, maps, file));
  }
}

export function needsLowering({ targets, transformer }: CompileSettings): boolean {
  return targets !== undefined || transformer === 'lightningcss';
}

/** Lowers syntax and adds prefixes for the targets, alike in development and in builds. */
export function lower(input: MappedCss, source: SheetSource, settings: CompileSettings): MappedCss {
  const own = settings.transformer === 'lightningcss' ? settings.lightningcss : {};
  const { css, maps } = runLightning(input, source, {
    ...own,
    ...browserOptions(settings.targets, own),
    cssModules: undefined,
    visitor: undefined,
    customAtRules: undefined,
    errorRecovery: false,
  });
  return { css, maps };
}

/** Returns options with which Lightning CSS parses the project's syntax, but lowers nothing. */
function dialectOf({ drafts, nonStandard, customAtRules }: LightningOptions): LightningOptions {
  return { drafts, nonStandard, customAtRules, ...browserOptions(undefined, {}) };
}

/**
 * With `errorRecovery`, has Lightning CSS drop what it cannot parse. This runs before PostCSS,
 * which would throw on it.
 */
export function withoutMistakes(
  input: MappedCss,
  source: Pick<SheetSource, 'file' | 'id'>,
  options: LightningOptions,
): MappedCss {
  if (!options.errorRecovery) return input;
  const { css, maps } = runLightning(input, source, { ...dialectOf(options), errorRecovery: true });
  return { css, maps };
}

/** Runs the project's Lightning CSS `visitor`, and records the files that it says it has read. */
export function runVisitors(
  input: MappedCss,
  source: SheetSource,
  options: LightningOptions,
  inputs: Inputs,
): MappedCss {
  const { visitor } = options;
  // A visitor may read files beside the sheet, so it is told the sheet's path, and not its id.
  const named = { file: source.file, id: viteIdOf(source) };
  const { css, maps, result } = runLightning(input, named, { ...dialectOf(options), visitor });
  for (const dependency of result.dependencies ?? []) {
    if (dependency.type === 'file') inputs.depend(path.resolve(dependency.filePath));
    if (dependency.type !== 'glob') continue;
    const { base, glob } = picomatch.scan(toSlashes(dependency.glob));
    if (glob) inputs.dependOnGlob(path.resolve(base), glob);
    else inputs.depend(path.resolve(base));
  }
  return { css, maps: [...input.maps, withEveryLine(maps.at(-1)!, css)] };
}

/**
 * Gives each unmapped line the mapping of the line above. Lightning CSS maps only the start of each
 * rule, but a URL in a declaration must be traced to its file too.
 */
function withEveryLine({ sources, mappings }: StepMap, css: string): StepMap {
  const decoded = decode(mappings);
  let last: SourceMapSegment[] = [];
  const lines = css
    .split('\n')
    .map((_, line) => (last = decoded[line]?.length ? decoded[line] : last));
  return { sources, mappings: encode(lines) };
}

/**
 * Minifies with Lightning CSS. `options` are Vite's `css.lightningcss`, which Vite's own minifier
 * obeys with either transformer.
 */
export function minify(
  input: MappedCss,
  source: Pick<SheetSource, 'file' | 'id'>,
  targets: Lightning.Targets | undefined,
  options: LightningOptions = {},
  hasMap = false,
): MappedCss {
  const { drafts, nonStandard, pseudoClasses, unusedSymbols } = options;
  const { css, maps } = runLightning(input, source, {
    drafts,
    nonStandard,
    pseudoClasses,
    unusedSymbols,
    ...browserOptions(targets, options),
    minify: true,
    hasMap,
  });
  return { css, maps };
}

function browserOptions(
  targets: Lightning.Targets | undefined,
  own: LightningOptions,
): LightningOptions {
  const { Features } = lightning();
  const everything = Object.values(Features).reduce<number>((all, feature) => all | feature, 0);
  // light-dark() is not lowered by default: Lightning CSS's replacement works only where it has
  // also rewritten `color-scheme`. https://github.com/parcel-bundler/lightningcss/issues/1196
  const exclude = targets ? Features.LightDark : everything & ~Features.MediaQueries;
  return {
    targets: targets ?? ANY_BROWSER,
    exclude: (exclude | (own.exclude ?? 0)) & ~(own.include ?? 0),
  };
}
