import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import { decodePath, isDependency } from '../support/paths.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { pathInUrl } from './alone.ts';
import type { SassModule } from './graph.ts';
import type { SassJob } from './job.ts';

/** What Sass is given to run. */
export interface BatchScript {
  /** One line of Sass that loads each module, and a last one. */
  lines: string[];
  importers: Pick<Sass.StringOptions<'async'>, 'importer' | 'importers'>;
  /** The module that Sass was in for a warning with this stack, or else when it stopped. */
  moduleAt(stack?: string): SassModule | undefined;
}

/** How the files of a batch reach Sass. */
export interface BatchLoader extends BatchScript {
  /** Each once, after those that it uses. */
  modules: SassModule[];
  /** All that they load. */
  files: Set<string>;
  /** Jobs that the run has passed over. */
  released?: Set<SassJob>;
  /** Whether the run read what the scan said it would. */
  isAsScanned(loaded: Set<string>): boolean;
}

export function modulesOf({ entry }: SassJob): SassModule[] {
  return [...entry.upstream, entry];
}

export function contentsOf(jobs: SassJob[]): Pick<BatchLoader, 'modules' | 'files'> {
  const modules = [...new Set(jobs.flatMap(modulesOf))];
  return { modules, files: new Set(modules.flatMap((module) => [...module.outlines.keys()])) };
}

/** `quietDeps` silences all that is loaded by an absolute URL, so the user's files go by path. */
export function useRule({ file }: SassModule, index: number, query = ''): string {
  const url = pathToFileURL(file).href + query;
  const written = isDependency(file) ? url : url.replace(/^file:(\/\/(?=\/))?/, '');
  return `@use ${JSON.stringify(written)} as m${index};`;
}

/** Resolves a load as the scan did. */
export function finderFor(
  { inputs, options }: SassJob,
  resolver: Resolver,
): (url: string, context: Sass.CanonicalizeContext) => URL | null {
  const disk = inputs.blank();
  return (url, { fromImport, containingUrl }) => {
    const as = fromImport ? 'import' : 'use';
    const folder = containingUrl && path.dirname(fileURLToPath(containingUrl));
    const file = url.startsWith('file:')
      ? resolver.at(pathInUrl(url), as, disk)
      : folder && resolver.elsewhere(decodePath(url), folder, as, disk, options.loadPaths);
    return file ? pathToFileURL(file) : null;
  };
}
