import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import { formatPlace, messageOf, StyleError, type StyleWarning } from '../errors/style-error.ts';
import type { SassEngine } from './engines/locate.ts';
import { pathOfUrl, placeOf, tidyWarnings } from './places.ts';
import { runSass, type SassJob, type SassOutput, type Script } from './run.ts';

/** Runs a sheet as it is written. This is what a batch must equal, and where errors come from. */
export async function compileAlone(
  job: SassJob,
  engine: SassEngine,
  signal: AbortSignal,
): Promise<SassOutput> {
  const { entry, inputs, finder, options } = job;
  const files = new Set([entry.file]);
  const warnings: StyleWarning[] = [];
  let lastMiss: string | undefined;
  // Sass would reduce it to a message, and lose its place.
  let refusal: StyleError | undefined;
  const script: Script = {
    text: job.text,
    url: pathToFileURL(entry.file),
    language: entry.language,
    quietDeps: !entry.hidesOwnFiles,
    importers: finder.importersFor(inputs),
    async find(url, from, as) {
      const file = await (from
        ? finder.elsewhere(url, from, as, inputs)
        : finder.beside(url, '', as, inputs));
      if (file) files.add(file);
      else if (from) lastMiss = finder.resolver.describeMiss(url, path.dirname(from));
      return file ? pathToFileURL(file) : null;
    },
    read(url) {
      try {
        return { text: inputs.readText(fileURLToPath(url)) };
      } catch (error) {
        if (error instanceof StyleError && error.code !== 'denied') refusal = error;
        throw error;
      }
    },
    warn(message, details) {
      if (options.logger?.warn) return options.logger.warn(message, details);
      const place = placeOf(details.span, details.stack, files) ?? { file: entry.file };
      warnings.push({ message, ...place });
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
    return { css, map, warnings: tidyWarnings(warnings) };
  } catch (error) {
    if (refusal) throw refusal;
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
