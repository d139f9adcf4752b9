import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import type * as Sass from 'sass-embedded';
import type { Resolver } from '../resolve/resolver.ts';
import { type BatchLoader, contentsOf, finderFor, useRule } from './batch-loader.ts';
import type { SassModule } from './graph.ts';
import type { SassJob } from './job.ts';

/** The run shows that it is alive by asking us for this URL, once in so many modules. */
const CHECKPOINT = 'styleroots:checkpoint';
const CHECKPOINT_EVERY = 24;

/**
 * Lets Sass read the files itself, which is about twice as fast as a call to Node for each. Nothing
 * unless the disk has exactly the text that was scanned and fingerprinted.
 */
export function directLoader(
  jobs: SassJob[],
  resolver: Resolver,
  onProgress: () => void,
): BatchLoader | undefined {
  const { modules, files } = contentsOf(jobs);
  const before = stampsOf(files);
  if (!hasOneRoleEach(modules) || !isOnDisk(modules)) return undefined;

  const find = finderFor(jobs[0]!, resolver);
  const findFileUrl: Sass.FileImporter<'async'>['findFileUrl'] = (url, context) => {
    if (!url.startsWith(CHECKPOINT)) return find(url, context);
    onProgress();
    // It is loaded already, so using it again does nothing.
    return pathToFileURL(modules[0]!.file);
  };
  const checkpoint = (index: number): string =>
    (index + 1) % CHECKPOINT_EVERY === 0 ? ` @use "${CHECKPOINT}${index}" as c${index};` : '';
  return {
    modules,
    files,
    lines: [...modules.map((each, index) => useRule(each, index) + checkpoint(index)), ''],
    importers: { importers: [{ findFileUrl }] },
    moduleAt: (stack) => moduleOfStack(modules, stack),
    isAsScanned: (loaded) =>
      loaded.size === files.size &&
      [...files].every((file) => loaded.has(file)) &&
      stampsOf(files) === before,
  };
}

/** The outermost frame is the module's `@use`, and each module has two lines of the source. */
export function moduleOfStack(modules: SassModule[], stack = ''): SassModule | undefined {
  return modules[Number(/ (\d+):\d+ +root stylesheet\s*$/.exec(stack)?.[1]) / 2 - 1];
}

/** Changes when one of the files is written, even with the text that it had. */
export function stampsOf(files: Iterable<string>): string {
  return [...files].map(stampOf).join();
}

/** Under its one URL, a file cannot be two modules, nor both a module and a part of another. */
function hasOneRoleEach(modules: SassModule[]): boolean {
  const own = new Set(modules.map(({ file }) => file));
  return (
    own.size === modules.length &&
    modules.every(
      ({ file, outlines }) => ![...outlines.keys()].some((each) => each !== file && own.has(each)),
    )
  );
}

export function isOnDisk(modules: SassModule[]): boolean {
  const texts = new Map(modules.map(({ file, text }) => [file, text]));
  try {
    for (const { outlines, inputs } of modules)
      for (const part of outlines.keys())
        if (!texts.has(part)) texts.set(part, inputs.blank().readText(part));
    return [...texts].every(([file, text]) => fs.readFileSync(file, 'utf8') === text);
  } catch {
    return false;
  }
}

function stampOf(file: string): string {
  try {
    const { ino, size, ctimeMs } = fs.statSync(file);
    return `${ino}:${size}:${ctimeMs}`;
  } catch {
    return '';
  }
}
