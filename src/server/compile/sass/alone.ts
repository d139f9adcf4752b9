import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import { decodePath, languageOf } from '../support/paths.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { formatPlace, messageOf, StyleError, type StyleWarning } from '../errors/style-error.ts';
import {
  isQuiet,
  nativeOptions,
  pathOfUrl,
  placeOf,
  type SassJob,
  type SassOutput,
  tidyWarnings,
} from './job.ts';
import type { SassProcess } from './process.ts';

export function syntaxOf(language: string | undefined): Sass.Syntax {
  return language === 'sass' ? 'indented' : language === 'css' ? 'css' : 'scss';
}

/** Compiles one sheet. Sass reads nothing itself: every load comes through `job.inputs`. */
export async function compileAlone(
  job: SassJob,
  sass: SassProcess,
  resolver: Resolver,
  signal: AbortSignal,
): Promise<SassOutput> {
  const { entry, inputs, options } = job;
  const files = new Set([entry.file]);
  const warnings: StyleWarning[] = [];
  let lastMiss: string | undefined;
  // Sass would reduce it to a message, and lose its place.
  let refusal: StyleError | undefined;

  const load = (url: URL): Sass.ImporterResult => {
    const file = fileURLToPath(url);
    try {
      return {
        contents: inputs.readText(file),
        syntax: syntaxOf(languageOf(file)),
        sourceMapUrl: url,
      };
    } catch (error) {
      if (error instanceof StyleError && error.code !== 'denied') refusal = error;
      throw error;
    }
  };
  const found = (file: string | undefined): URL | null => {
    if (!file) return null;
    files.add(file);
    return pathToFileURL(file);
  };
  const nearby: Sass.Importer<'async'> = {
    load,
    canonicalize: (url, { fromImport }) =>
      url.startsWith('file:')
        ? found(resolver.at(pathInUrl(url), fromImport ? 'import' : 'use', inputs))
        : null,
  };
  const elsewhere: Sass.Importer<'async'> = {
    load,
    nonCanonicalScheme: 'pkg',
    async canonicalize(url, context) {
      if (url.startsWith('file:')) return nearby.canonicalize(url, context);
      const as = context.fromImport ? 'import' : 'use';
      const importer =
        context.containingUrl?.protocol === 'file:'
          ? fileURLToPath(context.containingUrl)
          : entry.file;
      const specifier = decodePath(url);
      const folder = path.dirname(importer);
      const file =
        resolver.elsewhere(specifier, folder, as, inputs, options.loadPaths) ??
        (await resolver.askHost(specifier, importer, as, inputs));
      if (!file) lastMiss = resolver.describeMiss(specifier, folder);
      return found(file);
    },
  };
  // sass-embedded would let what a logger throws end the whole process.
  const tell = (log: () => void): void => {
    try {
      log();
    } catch (error) {
      refusal ??= new StyleError('plugin', messageOf(error), { file: entry.file });
    }
  };
  const logger: Sass.Logger = {
    warn(message, details) {
      if (isQuiet(details, options)) return;
      if (options.logger?.warn) return tell(() => options.logger!.warn!(message, details));
      warnings.push({
        message,
        ...(placeOf(details.span, details.stack, files) ?? { file: entry.file }),
      });
    },
    debug(message, details) {
      if (options.logger?.debug) return tell(() => options.logger!.debug!(message, details));
      warnings.push({
        message: `@debug: ${message}`,
        ...(placeOf(details.span, '', []) ?? { file: entry.file }),
      });
    },
  };

  try {
    const result = await sass.compile(
      entry.text,
      {
        ...nativeOptions([job]),
        url: pathToFileURL(entry.file),
        syntax: syntaxOf(job.language),
        importer: nearby,
        importers: [...(options.importers ?? []), elsewhere],
        logger,
      },
      signal,
    );
    if (refusal) throw refusal;
    // Files that a user's importer led Sass to are known only now.
    for (const url of result.loadedUrls) {
      if (url.protocol === 'file:' && !files.has(fileURLToPath(url)))
        inputs.use(fileURLToPath(url));
    }
    const { sources, mappings } = result.sourceMap!;
    const paths = sources.map((url) => (url.startsWith('data:') ? '' : pathOfUrl(url)));
    return { css: result.css, map: { sources: paths, mappings }, warnings: tidyWarnings(warnings) };
  } catch (error) {
    if (refusal) throw refusal;
    if (error instanceof StyleError) throw error;
    const { span, sassStack, sassMessage = messageOf(error) } = error as Partial<Sass.Exception>;
    const place = placeOf(span, sassStack, files) ?? { file: entry.file };
    if (path.isAbsolute(place.file)) inputs.look(place.file);
    const isMiss = lastMiss && sassMessage.startsWith("Can't find stylesheet");
    const inner = span?.url && placeOf(span, '', []);
    const origin = inner && inner.file !== place.file ? `\n(raised in ${formatPlace(inner)})` : '';
    const reason = isMiss ? `${sassMessage} ${lastMiss}` : sassMessage.replace(/^\w*Error: /, '');
    throw new StyleError(isMiss ? 'not-found' : 'sass', reason + origin, place);
  }
}

/** Sass joins the written path to the importer's URL, so a `#` or `?` in it arrives unescaped. */
export function pathInUrl(url: string): string {
  return fileURLToPath(url.replace(/[#?]|%(?![\da-f]{2})/gi, encodeURIComponent));
}
