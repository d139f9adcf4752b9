import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type * as Sass from 'sass-embedded';
import { decodePath, isDependency, languageOf } from '../paths.ts';
import type { Resolver } from '../resolver.ts';
import type { StyleWarning } from '../style-error.ts';
import { pathInUrl, syntaxOf } from './alone.ts';
import { outlinesOf, type SassModule } from './graph.ts';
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

const MARKER = '/*styleroots:next-module*/';
/** An empty module that loads last. What fails after it, such as `@extend`, has no known culprit. */
const END = 'styleroots:end';
const START = 'file:///styleroots-batch';

/** What one module added to the batch's output. */
interface Section {
  lines: string[];
  mappings: SourceMapSegment[][];
  warnings: StyleWarning[];
  /** Files that it raised a deprecation in. Sass reports each such place only once in a run. */
  deprecatedIn: Set<string>;
}

/** The batch failed while Sass was in `module`, or outside any. */
export class BatchFailure extends Error {
  readonly module: SassModule | undefined;

  constructor(module: SassModule | undefined) {
    super('A batch of stylesheets failed.');
    this.module = module;
  }
}

export function canBatch({ entry, options }: SassJob): boolean {
  const seesEvaluation = options.functions || options.importers?.length || options.logger;
  if (entry.isUnsafe || seesEvaluation || options.style === 'compressed') return false;
  // @extend rewrites the selectors of the modules that it uses, for all their users.
  return !(
    extendsAnything(entry) && outlinesOf(entry.upstream).some((each) => each.hasPlaceholder)
  );
}

export function modulesOf({ entry }: SassJob): SassModule[] {
  return [...entry.upstream, entry];
}

/**
 * Compiles sheets in one run, so that what they share is evaluated once. The run `@use`s every
 * module, each after its own upstream, with a marker between them; a sheet's CSS is then its
 * modules' sections joined. Sheets for which that might differ from compiling alone are left out.
 * The caller may add jobs to `released` on the way: what only they need is then passed over.
 */
export async function compileBatch(
  jobs: SassJob[],
  sass: SassProcess,
  resolver: Resolver,
  signal: AbortSignal,
  released: Set<SassJob>,
  onProgress: (module: SassModule | undefined) => void,
): Promise<Map<SassJob, SassOutput>> {
  const modules = [...new Set(jobs.flatMap(modulesOf))];
  const entries = new Set(jobs.map((job) => job.entry));
  // An entry gets a URL of its own: its text may differ from the file that others load.
  const urls = modules.map(
    (module, index) => pathToFileURL(module.file).href + (entries.has(module) ? `?${index}` : ''),
  );
  const moduleAt = new Map(urls.map((url, index) => [url, modules[index]!]));
  const sections = new Map<SassModule, Section>(
    modules.map((module) => [
      module,
      { lines: [], mappings: [], warnings: [], deprecatedIn: new Set() },
    ]),
  );
  const files = new Set(modules.flatMap((module) => [...module.outlines.keys()]));
  const { options } = jobs[0]!;
  const inputs = jobs[0]!.inputs.blank();
  let current: SassModule | undefined;
  // The run starts again if its process is ended, and that is no progress.
  const reached = new Set<string>();
  const enter = (url: URL, module: SassModule | undefined): void => {
    current = module;
    if (!reached.has(url.href)) onProgress(module);
    reached.add(url.href);
  };

  const skipped = new Set<SassModule>();
  const isNeeded = (file: string): boolean =>
    released.size === 0 ||
    jobs.some(
      (job) => !released.has(job) && modulesOf(job).some((each) => each.outlines.has(file)),
    );

  const load = (url: URL): Sass.ImporterResult => {
    if (url.href === END) {
      enter(url, undefined);
      return { contents: '', syntax: 'scss' };
    }
    const file = fileURLToPath(url);
    const module = moduleAt.get(url.href);
    const isImported = current?.outlines.has(file) && current.file !== file;
    if (!files.has(file)) throw new Error('The scan missed a load.');
    // A file that is both used and imported is loaded once, so its turn would go unnoticed.
    if (module && isImported) throw new Error('A module is imported too.');
    enter(url, module ?? current);
    if (module && !isNeeded(file)) {
      skipped.add(module);
      return { contents: '', syntax: 'scss' };
    }
    const syntax = module && entries.has(module) ? 'scss' : syntaxOf(languageOf(file));
    return { contents: module?.text ?? inputs.readText(file), syntax, sourceMapUrl: url };
  };
  const canonicalize: Sass.Importer<'async'>['canonicalize'] = (url, context) => {
    if (url === END || (url.includes('?') && moduleAt.has(url))) return new URL(url);
    const as = context.fromImport ? 'import' : 'use';
    const file = url.startsWith('file:')
      ? resolver.at(pathInUrl(url), as, inputs)
      : context.containingUrl &&
        resolver.elsewhere(
          decodePath(url),
          path.dirname(fileURLToPath(context.containingUrl)),
          as,
          inputs,
          options.loadPaths,
        );
    return file ? pathToFileURL(file) : null;
  };
  let hasStrayWarning = false;
  const warn: Sass.Logger['warn'] = (message, details) => {
    if (isQuiet(details, options)) return;
    if (!current) return void (hasStrayWarning = true);
    const section = sections.get(current)!;
    const place = placeOf(details.span, details.stack, files) ?? { file: current.file };
    section.warnings.push({ message, ...place });
    if (details.deprecation)
      section.deprecatedIn.add(details.span?.url ? pathOfUrl(details.span.url) : place.file);
  };

  // `quietDeps` silences all that is loaded by an absolute URL, so the user's files go by path.
  const written = urls.map((url, index) =>
    isDependency(modules[index]!.file) ? url : url.replace(/^file:(\/\/(?=\/))?/, ''),
  );
  const source =
    written.map((url, index) => `${MARKER}\n@use ${JSON.stringify(url)} as m${index};\n`).join('') +
    `${MARKER}\n@use "${END}";`;
  const result = await sass
    .compile(
      source,
      {
        ...nativeOptions(jobs),
        url: new URL(START),
        importer: { canonicalize, load },
        importers: [{ canonicalize, load, nonCanonicalScheme: 'pkg' }],
        logger: { warn },
      },
      signal,
    )
    .catch(() => Promise.reject(new BatchFailure(current)));

  const loaded = new Set(result.loadedUrls.map(pathOfUrl));
  const isAsScanned = modules.every(
    (module) =>
      skipped.has(module) || [...module.outlines.keys()].every((file) => loaded.has(file)),
  );
  if (hasStrayWarning || !isAsScanned || !cutIntoSections(result, [...sections.values()]))
    throw new BatchFailure(undefined);
  const sources = result.sourceMap!.sources.map((url) =>
    url.startsWith('file:') && url !== START ? pathOfUrl(url) : '',
  );
  const doubtful = doubtfulJobs(jobs, sections);
  const certain = jobs.filter((job) => !doubtful.has(job) && !released.has(job));
  return new Map(
    certain.map((job) => [
      job,
      join(
        modulesOf(job).map((each) => sections.get(each)!),
        sources,
      ),
    ]),
  );
}

/** False if the markers are not where they were put. */
function cutIntoSections(result: Sass.CompileResult, sections: Section[]): boolean {
  const mappings = decode(result.sourceMap!.mappings);
  let index = -1;
  for (const [number, line] of result.css.split('\n').entries()) {
    if (line === MARKER) {
      index++;
      continue;
    }
    const section = sections[index];
    if (!section || line.includes(MARKER)) return false;
    section.lines.push(line);
    section.mappings.push(mappings[number] ?? []);
  }
  return index === sections.length;
}

function extendsAnything(entry: SassModule): boolean {
  return outlinesOf([...entry.upstream, entry]).some((outline) => outline.hasExtend);
}

/** The hazards that show only once it is known which modules emit CSS or warnings. */
function doubtfulJobs(jobs: SassJob[], sections: Map<SassModule, Section>): Set<SassJob> {
  const emitsCss = (module: SassModule): boolean => sections.get(module)!.lines.length > 0;
  const maybeExtended = new Set(
    jobs
      .filter((job) => extendsAnything(job.entry))
      .flatMap((job) => job.entry.upstream.filter(emitsCss)),
  );
  const sharedDeprecations = [...sections].flatMap(([module, section]) =>
    [...section.deprecatedIn].map((file) => ({ module, file })),
  );
  return new Set(
    jobs.filter((job) => {
      const modules = modulesOf(job);
      const movesComment = (module: SassModule): boolean =>
        module.outlines.get(module.file)!.hasCommentBeforeUse && module.upstream.some(emitsCss);
      return (
        modules.some((module) => maybeExtended.has(module) || movesComment(module)) ||
        sharedDeprecations.some(
          ({ module, file }) =>
            !modules.includes(module) && modules.some((each) => each.outlines.has(file)),
        )
      );
    }),
  );
}

function join(sections: Section[], batchSources: string[]): SassOutput {
  const lines = sections.flatMap((section) => section.lines);
  while (lines.at(-1) === '') lines.pop();
  const sources: string[] = [];
  const renumber = ([column, source, line, sourceColumn]: SourceMapSegment): SourceMapSegment => {
    const file = batchSources[source!]!;
    if (!sources.includes(file)) sources.push(file);
    return [column, sources.indexOf(file), line!, sourceColumn!];
  };
  const mappings = sections
    .flatMap((section) => section.mappings)
    .map((line) => line.map(renumber));
  while (mappings.at(-1)?.length === 0) mappings.pop();
  return {
    css: lines.join('\n'),
    map: { sources, mappings: encode(mappings) },
    warnings: tidyWarnings(sections.flatMap((section) => section.warnings)),
  };
}
