import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import { formatPlace, messageOf, StyleError, type StyleWarning } from '../errors/style-error.ts';
import { decodePath, languageOf } from '../support/paths.ts';
import type { SassEngine } from './engines/engine.ts';
import { pathOfUrl, placeOf, tidyWarnings } from './places.ts';
import { runSass, type SassJob, type SassOutput, type Script } from './run.ts';

/**
 * Runs a sheet as it is written, and answers each load as Sass asks for it. This is what a batch
 * must equal, and where errors come from.
 */
export async function compileAlone(
  job: SassJob,
  engine: SassEngine,
  signal: AbortSignal,
): Promise<SassOutput> {
  const { entry, inputs, finder, options, rewrite = (text) => text } = job;
  const files = new Set([entry.file]);
  const warnings: StyleWarning[] = [];
  let lastMiss: string | undefined;
  // An error of reading is kept here, since Sass would reduce it to a message and lose its place.
  let readError: StyleError | undefined;
  const urlOf = (file: string | undefined): URL | null =>
    file ? (files.add(file), pathToFileURL(file)) : null;
  const load = (url: URL): Sass.ImporterResult => {
    const file = fileURLToPath(url);
    try {
      return {
        contents: rewrite(inputs.readText(file), file),
        syntax: syntaxOf(languageOf(file)),
        sourceMapUrl: url,
      };
    } catch (error) {
      if (error instanceof StyleError && error.code !== 'denied') readError = error;
      throw error;
    }
  };
  // Sass keeps an answer for the whole run, unless `containingUrl` was read to give it.
  const beside = async (url: string, context: Sass.CanonicalizeContext): Promise<URL | null> =>
    url.startsWith('file:') ? urlOf(await finder.beside(url, '', ruleOf(context), inputs)) : null;
  const elsewhere: typeof beside = async (url, context) => {
    if (url.startsWith('file:')) return beside(url, context);
    const { containingUrl } = context;
    const from = containingUrl?.protocol === 'file:' ? fileURLToPath(containingUrl) : entry.file;
    const file = await finder.elsewhere(decodePath(url), from, ruleOf(context), inputs);
    if (!file) lastMiss = finder.resolver.describeMiss(decodePath(url), path.dirname(from));
    return urlOf(file);
  };
  const script: Script = {
    text: job.text,
    options: {
      url: pathToFileURL(entry.file),
      syntax: syntaxOf(entry.language),
      quietDeps: !entry.hidesOwnFiles,
      importer: { load, canonicalize: beside },
      importers: [
        ...finder.importersFor(inputs),
        { load, canonicalize: elsewhere, nonCanonicalScheme: 'pkg' },
      ],
    },
    warn(message, { span, stack }) {
      warnings.push({ message, ...(placeOf(span, stack, files) ?? { file: entry.file }) });
    },
  };

  try {
    const { css, sourceMap, loadedUrls } = await runSass(script, job, engine, signal);
    // Files that a user's importer led Sass to are known only now.
    for (const file of loadedUrls.map(pathOfUrl))
      if (path.isAbsolute(file) && !files.has(file)) inputs.use(file);
    const sources = sourceMap!.sources.map((url) =>
      url.startsWith('data:') ? '' : pathOfUrl(url),
    );
    const map = { sources, mappings: sourceMap!.mappings };
    return { css: css.trimEnd(), map, warnings: tidyWarnings(warnings) };
  } catch (error) {
    if (readError) throw readError;
    const { span, sassStack, sassMessage = messageOf(error) } = error as Partial<Sass.Exception>;
    inputs.hasUnknowns ||= !!(options.functions || options.importers?.length);
    if (error instanceof StyleError) throw error;
    const place = placeOf(span, sassStack, files) ?? { file: entry.file };
    if (path.isAbsolute(place.file)) inputs.look(place.file);
    const isMiss = lastMiss && sassMessage.startsWith("Can't find stylesheet");
    const inner = span?.url && placeOf(span, '', []);
    const origin = inner && inner.file !== place.file ? `\n(raised in ${formatPlace(inner)})` : '';
    const reason = isMiss ? `${sassMessage} ${lastMiss}` : sassMessage.replace(/^\w*Error: /, '');
    throw new StyleError(isMiss ? 'not-found' : 'sass', reason + origin, place);
  }
}

function ruleOf({ fromImport }: Sass.CanonicalizeContext): 'use' | 'import' {
  return fromImport ? 'import' : 'use';
}

function syntaxOf(language: string | undefined): Sass.Syntax {
  return language === 'sass' ? 'indented' : language === 'css' ? 'css' : 'scss';
}
