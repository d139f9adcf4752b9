import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import { languageOf } from '../support/paths.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { syntaxOf } from './alone.ts';
import { type BatchLoader, contentsOf, finderFor, modulesOf, useRule } from './batch-loader.ts';
import type { SassModule } from './graph.ts';
import type { SassJob } from './job.ts';

/** An empty module that loads last. What fails after it, such as `@extend`, has no known culprit. */
const END = 'styleroots:end';

/**
 * Hands Sass each file's text, and so always knows which module it is in. The caller may add jobs
 * to `released` on the way: what only they need is then passed over.
 */
export function trackingLoader(
  jobs: SassJob[],
  resolver: Resolver,
  released: Set<SassJob>,
  onProgress: (module: SassModule | undefined) => void,
): BatchLoader {
  const { modules, files } = contentsOf(jobs);
  const entries = new Set(jobs.map((job) => job.entry));
  // An entry gets a URL of its own: its text may differ from the file that others load.
  const queries = modules.map((module, index) => (entries.has(module) ? `?${index}` : ''));
  const byUrl = new Map(
    modules.map((module, index) => [pathToFileURL(module.file).href + queries[index], module]),
  );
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
    const module = byUrl.get(url.href);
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
  const find = finderFor(jobs[0]!, resolver);
  const canonicalize: Sass.Importer<'async'>['canonicalize'] = (url, context) =>
    url === END || (url.includes('?') && byUrl.has(url)) ? new URL(url) : find(url, context);

  return {
    modules,
    files,
    released,
    lines: [
      ...modules.map((each, index) => useRule(each, index, queries[index])),
      `@use "${END}";`,
    ],
    importers: {
      importer: { canonicalize, load },
      importers: [{ canonicalize, load, nonCanonicalScheme: 'pkg' }],
    },
    moduleAt: () => current,
    isAsScanned: (loaded) =>
      modules.every(
        (each) => skipped.has(each) || [...each.outlines.keys()].every((file) => loaded.has(file)),
      ),
  };
}
