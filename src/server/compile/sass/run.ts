import type * as Sass from 'sass-embedded';
import type { StepMap } from '../css/mapped-css.ts';
import { messageOf, StyleError, type StyleWarning } from '../errors/style-error.ts';
import type { Inputs } from '../read/inputs.ts';
import type { SassOptions } from '../settings.ts';
import { isDependency } from '../support/paths.ts';
import type { SassEngine } from './engines/engine.ts';
import type { SassFinder } from './finder.ts';
import type { SassModule } from './graph.ts';
import { pathOfUrl } from './places.ts';
import type { SourceRewriter } from './urls.ts';

/** One sheet that waits for Sass. */
export interface SassJob {
  /** The sheet's source with `additionalData`. Places in the output refer to this text. */
  text: string;
  entry: SassModule;
  options: SassOptions;
  finder: SassFinder;
  inputs: Inputs;
  /** Changes each file that the sheet loads. Only `compileAlone` applies it. */
  rewrite?: SourceRewriter;
}

/** A sheet's result, which is the same whether the sheet was compiled alone or in a batch. */
export interface SassOutput {
  css: string;
  map: StepMap;
  warnings: StyleWarning[];
}

export type WarningDetails = Parameters<NonNullable<Sass.Logger['warn']>>[1];

/** What Sass is given to run: a sheet itself, or the script of a batch. */
export interface Script {
  text: string;
  /**
   * The text's URL, and how its loads are found. `quietDeps` is set only where it hides no warning
   * of the user's files.
   */
  options: Sass.StringOptions<'async'>;
  /**
   * Moves a message's places to the user's files. Returns nothing for a message that is not for the
   * user.
   */
  translate?(message: string, details: WarningDetails): WarningDetails | undefined;
  /** Receives the messages that the user's own logger does not take. */
  warn(message: string, details: WarningDetails): void;
}

/** Runs a script with the user's Sass options and logger. Every run of Sass goes through here. */
export async function runSass(
  script: Script,
  { options, entry }: SassJob,
  engine: SassEngine,
  signal: AbortSignal,
): Promise<Sass.CompileResult> {
  const { additionalData: _data, loadPaths: _paths, importers: _own, logger, ...native } = options;
  const isQuiet = options.quietDeps !== false;
  // sass-embedded would let what a logger throws end the whole process.
  let thrown: StyleError | undefined;
  const hear = (level: 'warn' | 'debug', message: string, given: WarningDetails): void => {
    try {
      const details = script.translate ? script.translate(message, given) : given;
      if (!details) return;
      if (details.deprecation && isQuiet && isDependency(pathOfUrl(details.span?.url ?? '')))
        return;
      if (logger?.[level]) logger[level](message, details as Required<WarningDetails>);
      else script.warn(level === 'debug' ? `@debug: ${message}` : message, details);
    } catch (error) {
      thrown ??= new StyleError('plugin', messageOf(error), { file: entry.file });
    }
  };

  const result = await engine.compile(
    script.text,
    {
      ...native,
      ...script.options,
      logger: {
        warn: (message, details) => hear('warn', message, details),
        debug: (message, details) => hear('debug', message, { ...details, deprecation: false }),
      },
      quietDeps: script.options.quietDeps && isQuiet,
      verbose: true,
      charset: false,
      sourceMap: true,
      sourceMapIncludeSources: false,
      alertColor: false,
    },
    signal,
  );
  if (thrown) throw thrown;
  return result;
}
