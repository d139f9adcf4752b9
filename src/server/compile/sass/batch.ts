import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type * as Sass from 'sass-embedded';
import type { StyleWarning } from '../style-error.ts';
import { type BatchLoader, modulesOf } from './batch-loader.ts';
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

/**
 * Compiles sheets in one run, so that what they share is evaluated once. The run `@use`s every
 * module, each after its own upstream, with a marker between them; a sheet's CSS is then its
 * modules' sections joined. Sheets for which that might differ from compiling alone are left out.
 */
export async function compileBatch(
  jobs: SassJob[],
  loader: BatchLoader,
  sass: SassProcess,
  signal: AbortSignal,
): Promise<Map<SassJob, SassOutput>> {
  const { modules, files } = loader;
  const sections = new Map<SassModule, Section>(
    modules.map((module) => [
      module,
      { lines: [], mappings: [], warnings: [], deprecatedIn: new Set() },
    ]),
  );
  let hasStrayWarning = false;
  const warn: Sass.Logger['warn'] = (message, details) => {
    if (isQuiet(details, jobs[0]!.options)) return;
    const module = loader.moduleAt(details.stack);
    if (!module) return void (hasStrayWarning = true);
    const section = sections.get(module)!;
    const place = placeOf(details.span, details.stack, files) ?? { file: module.file };
    section.warnings.push({ message, ...place });
    if (details.deprecation)
      section.deprecatedIn.add(details.span?.url ? pathOfUrl(details.span.url) : place.file);
  };

  const source = loader.lines.map((line) => `${MARKER}\n${line}\n`).join('');
  const options = {
    ...nativeOptions(jobs),
    ...loader.importers,
    url: new URL(START),
    logger: { warn },
  };
  const result = await sass
    .compile(source, options, signal)
    .catch(() => Promise.reject(new BatchFailure(loader.moduleAt())));

  const loaded = new Set(result.loadedUrls.filter(({ href }) => href !== START).map(pathOfUrl));
  if (
    hasStrayWarning ||
    !loader.isAsScanned(loaded) ||
    !cutIntoSections(result, [...sections.values()])
  )
    throw new BatchFailure(undefined);
  const sources = result.sourceMap!.sources.map((url) =>
    url.startsWith('file:') && url !== START ? pathOfUrl(url) : '',
  );
  const doubtful = doubtfulJobs(jobs, sections);
  const certain = jobs.filter((job) => !doubtful.has(job) && !loader.released?.has(job));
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
