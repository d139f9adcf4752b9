import path from 'node:path';
import {
  exports as resolveExports,
  imports as resolveImports,
  type Package,
} from 'resolve.exports';
import type { FileState } from '../read/file-cache.ts';
import type { Inputs } from '../read/inputs.ts';
import { ancestors } from '../support/paths.ts';

export interface PackageFields {
  name?: string;
  version?: string;
  [field: string]: unknown;
}

export interface FoundPackage {
  folder: string;
  manifest: PackageFields;
}

const manifests = new WeakMap<FileState, PackageFields>();

function readManifest(folder: string, inputs: Inputs): PackageFields | undefined {
  const state = inputs.look(path.join(folder, 'package.json'));
  if (!state.bytes) return undefined;
  if (!manifests.has(state)) {
    try {
      manifests.set(state, Object(JSON.parse(state.bytes.toString().replace(/^\uFEFF/, ''))));
    } catch {
      // An invalid package.json counts as empty, so that files are still found by their paths.
      manifests.set(state, {});
    }
  }
  return manifests.get(state);
}

/** Yields the packages that contain a folder, nearest first. */
export function* enclosingPackages(from: string, inputs: Inputs): Generator<FoundPackage> {
  for (const folder of ancestors(from)) {
    const manifest = readManifest(folder, inputs);
    if (manifest) yield { folder, manifest };
  }
}

function findPackage(name: string, from: string, inputs: Inputs): FoundPackage | undefined {
  for (const folder of ancestors(from)) {
    if (inputs.look(path.join(folder, 'node_modules')).kind !== 'folder') continue;
    const state = inputs.look(path.join(folder, 'node_modules', name));
    if (state.kind === 'folder') {
      return { folder: state.real, manifest: readManifest(state.real, inputs) ?? {} };
    }
  }
  return undefined;
}

/** Returns what `find` gives, or no targets if it throws, as resolve.exports does for a miss. */
function targetsOrNone(find: () => readonly string[] | void): readonly string[] {
  try {
    return find() ?? [];
  } catch {
    return [];
  }
}

export interface PackageRules {
  /** Export conditions, which double as the names of package.json fields. */
  conditions: string[];
  /** Lists the ways in which a path may be spelt: with `_`, an extension, and so on. */
  spellings(subpath: string): string[];
}

/**
 * Yields the paths that a bare or `#` specifier may mean, best first. The plain subpath comes last,
 * even if the package's `exports` hides it.
 */
export function* packageCandidates(
  specifier: string,
  from: string,
  rules: PackageRules,
  inputs: Inputs,
): Generator<string> {
  // `import` is allowed only in a second pass, so that `sass` and `style` win even where a package
  // lists `import` before them.
  const optionSets = [rules.conditions, [...rules.conditions, 'import']].map((conditions) => ({
    conditions,
    unsafe: true,
  }));
  if (specifier.startsWith('#')) {
    const [own] = enclosingPackages(from, inputs);
    for (const target of optionSets.flatMap((options) =>
      targetsOrNone(() => resolveImports(own?.manifest as Package, specifier, options)),
    )) {
      if (target.startsWith('.')) yield path.join(own!.folder, target);
      else if (!target.startsWith('#')) yield* packageCandidates(target, from, rules, inputs);
    }
    return;
  }

  const [, name, subpath = ''] = /^((?:@[^/]+\/)?[^/.][^/]*)(?:\/(.*))?$/s.exec(specifier) ?? [];
  const found = name && findPackage(name, from, inputs);
  if (!found) return;
  const { folder, manifest } = found;
  const entries = subpath
    ? [subpath, ...rules.spellings(subpath)].map((each) => `./${each}`)
    : ['.'];
  const targets = optionSets.flatMap((options) =>
    entries.flatMap((entry) =>
      targetsOrNone(() => resolveExports(manifest as Package, entry, options)),
    ),
  );
  const fields = subpath ? [] : [...rules.conditions, 'main'].map((field) => manifest[field]);
  for (const target of [...targets, ...fields, subpath || 'index']) {
    if (typeof target === 'string' && !/\.[cm]?js$/.test(target)) yield path.join(folder, target);
  }
}
