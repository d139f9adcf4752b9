import { fileURLToPath } from 'node:url';
import type * as Sass from 'sass-embedded';
import type { StepMap } from '../css/mapped-css.ts';
import { messageOf, StyleError, type StyleWarning } from '../errors/style-error.ts';
import type { Inputs } from '../read/inputs.ts';
import type { SassOptions } from '../settings.ts';
import { decodePath, isDependency, languageOf } from '../support/paths.ts';
import type { SassEngine } from './engines/locate.ts';
import type { SassFinder } from './finder.ts';
import type { SassModule } from './graph.ts';
import { pathOfUrl } from './places.ts';

/** One sheet that waits for Sass. */
export interface SassJob {
  /** With `additionalData`. Places in the output refer to it. */
  text: string;
  entry: SassModule;
  options: SassOptions;
  finder: SassFinder;
  inputs: Inputs;
}

/** The same whether the sheet was compiled alone or in a batch. */
export interface SassOutput {
  css: string;
  map: StepMap;
  warnings: StyleWarning[];
}

export type WarningDetails = Parameters<NonNullable<Sass.Logger['warn']>>[1];

/** What Sass is given to run: a sheet itself, or the script of a batch. */
export interface Script {
  text: string;
  url: URL;
  language: string;
  /** Whether Sass may silence all that it takes for a dependency, which saves many messages. */
  quietDeps: boolean;
  importers: Sass.Options<'async'>['importers'];
  /** `from` is missing for a URL that Sass has made absolute. */
  find(url: string, from: string | undefined, as: 'use' | 'import'): Promise<URL | null>;
  read(url: URL): { text: string; language?: string };
  warn(message: string, details: WarningDetails): void;
}

/** The one way into Sass. It reads nothing itself, so it sees just what was fingerprinted. */
export async function runSass(
  script: Script,
  { options, entry }: SassJob,
  engine: SassEngine,
  signal: AbortSignal,
): Promise<Sass.CompileResult> {
  const { additionalData: _data, loadPaths: _paths, logger, ...native } = options;
  const ruleOf = ({ fromImport }: Sass.CanonicalizeContext): 'use' | 'import' =>
    fromImport ? 'import' : 'use';
  const load = (url: URL): Sass.ImporterResult => {
    const { text, language = languageOf(fileURLToPath(url)) } = script.read(url);
    return { contents: text, syntax: syntaxOf(language), sourceMapUrl: url };
  };
  // Sass keeps an answer for the whole run, unless `containingUrl` was read to give it.
  const beside: Sass.Importer<'async'> = {
    load,
    canonicalize: (url, context) =>
      url.startsWith('file:') ? script.find(url, undefined, ruleOf(context)) : null,
  };
  const elsewhere: Sass.Importer<'async'> = {
    load,
    nonCanonicalScheme: 'pkg',
    canonicalize(url, context) {
      if (url.startsWith('file:')) return beside.canonicalize(url, context);
      const from = context.containingUrl?.protocol === 'file:' ? context.containingUrl : script.url;
      return script.find(decodePath(url), fileURLToPath(from), ruleOf(context));
    },
  };
  // sass-embedded would let what a logger throws end the whole process.
  let thrown: StyleError | undefined;
  const tell = (log: () => void): void => {
    try {
      log();
    } catch (error) {
      thrown ??= new StyleError('plugin', messageOf(error), { file: entry.file });
    }
  };
  const warn = (message: string, details: WarningDetails): void => {
    const file = pathOfUrl(details.span?.url ?? '');
    if (details.deprecation && options.quietDeps !== false && isDependency(file)) return;
    script.warn(message, details);
  };
  const debug: Sass.Logger['debug'] = (message, details) =>
    logger?.debug
      ? logger.debug(message, details)
      : script.warn(`@debug: ${message}`, { ...details, deprecation: false });

  const result = await engine.compile(
    script.text,
    {
      ...native,
      url: script.url,
      syntax: syntaxOf(script.language),
      importer: beside,
      importers: [...(script.importers ?? []), elsewhere],
      logger: {
        warn: (...args) => tell(() => warn(...args)),
        debug: (...args) => tell(() => debug(...args)),
      },
      quietDeps: script.quietDeps && options.quietDeps !== false,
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

function syntaxOf(language: string | undefined): Sass.Syntax {
  return language === 'sass' ? 'indented' : language === 'css' ? 'css' : 'scss';
}
