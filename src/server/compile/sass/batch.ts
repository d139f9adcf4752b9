import type * as Sass from 'sass-embedded';
import { type BatchLoader, type BatchScript, modulesOf } from './batch-loader.ts';
import type { SassModule } from './graph.ts';
import { doubtfulJobs } from './hazards.ts';
import {
  isQuiet,
  nativeOptions,
  pathOfUrl,
  placeOf,
  type SassJob,
  type SassOutput,
  type WarningDetails,
} from './job.ts';
import type { SassProcess } from './process.ts';
import { cutIntoSections, joinSections, MARKER, type Section } from './sections.ts';

const START = 'file:///styleroots-batch';

/** What Sass made of a script. */
export interface BatchRun {
  result: Sass.CompileResult;
  warnings: { module: SassModule | undefined; message: string; details: WarningDetails }[];
}

/** The batch failed while Sass was in `module`, or outside any. */
export class BatchFailure extends Error {
  readonly module: SassModule | undefined;

  constructor(module: SassModule | undefined) {
    super('A batch of stylesheets failed.');
    this.module = module;
  }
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
  const run = await runScript(loader, jobs, (source, options) =>
    sass.compile(source, options, signal),
  );
  return outputsOf(run, jobs, loader);
}

/** Runs a script with the options of these jobs. Rejects with `BatchFailure`. */
export async function runScript(
  script: BatchScript,
  jobs: SassJob[],
  compile: (
    source: string,
    options: Sass.StringOptions<'async'>,
  ) => Promise<Sass.CompileResult | undefined>,
): Promise<BatchRun> {
  const warnings: BatchRun['warnings'] = [];
  const warn: Sass.Logger['warn'] = (message, details) => {
    if (!isQuiet(details, jobs[0]!.options))
      warnings.push({ module: script.moduleAt(details.stack), message, details });
  };
  const source = script.lines.map((line) => `${MARKER}\n${line}\n`).join('');
  const options = {
    ...nativeOptions(jobs),
    ...script.importers,
    url: new URL(START),
    logger: { warn },
  };
  const result = await compile(source, options).catch(() => undefined);
  if (!result) throw new BatchFailure(script.moduleAt());
  return { result, warnings };
}

/** Each job's part of a run, for those whose part is certain. Throws `BatchFailure`. */
export function outputsOf(
  { result, warnings }: BatchRun,
  jobs: SassJob[],
  loader: BatchLoader,
): Map<SassJob, SassOutput> {
  const sections = new Map<SassModule, Section>(
    loader.modules.map((module) => [
      module,
      { lines: [], mappings: [], warnings: [], deprecatedIn: new Set() },
    ]),
  );
  const loaded = new Set(result.loadedUrls.filter(({ href }) => href !== START).map(pathOfUrl));
  if (!loader.isAsScanned(loaded) || !cutIntoSections(result, [...sections.values()]))
    throw new BatchFailure(undefined);

  for (const { module, message, details } of warnings) {
    if (!module) throw new BatchFailure(undefined);
    const section = sections.get(module)!;
    const place = placeOf(details.span, details.stack, loader.files) ?? { file: module.file };
    section.warnings.push({ message, ...place });
    if (details.deprecation)
      section.deprecatedIn.add(details.span?.url ? pathOfUrl(details.span.url) : place.file);
  }

  const sources = result.sourceMap!.sources.map((url) =>
    url.startsWith('file:') && url !== START ? pathOfUrl(url) : '',
  );
  const doubtful = doubtfulJobs(jobs, sections);
  const sectionsOf = (job: SassJob): Section[] => modulesOf(job).map((each) => sections.get(each)!);
  return new Map(
    jobs
      .filter((job) => !doubtful.has(job) && !loader.released?.has(job))
      .map((job) => [job, joinSections(sectionsOf(job), sources)]),
  );
}
