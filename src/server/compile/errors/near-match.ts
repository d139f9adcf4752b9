import fs from 'node:fs';
import path from 'node:path';
import { ancestors } from '../support/paths.ts';
import { didYouMean } from './suggest.ts';

/** Returns a `didYouMean` sentence with the name on disk that is nearest to a missing file's. */
export function nearMatchHint(specifier: string, folder: string): string {
  return nearMatch(inInstalledPackage(specifier, folder) ?? path.resolve(folder, specifier));
}

/**
 * Returns a bare specifier's path in node_modules, if a package has its name in any letter case.
 */
function inInstalledPackage(specifier: string, from: string): string | undefined {
  const target = specifier.replace(/^(pkg:|~)/, '');
  const name = target.split('/')[0]!.toLowerCase();
  const modules = [...ancestors(from)]
    .map((folder) => path.join(folder, 'node_modules'))
    .find((folder) => listFolder(folder).some((each) => each.toLowerCase() === name));
  return modules && path.join(modules, target);
}

function nearMatch(target: string): string {
  const missing = [...ancestors(target)].findLast((each) => !hasExactName(each));
  if (!missing) return '';
  const stemOf = (name: string): string => name.replace(/^_|\.(css|scss|sass)$/gi, '');
  const names = new Map(listFolder(path.dirname(missing)).map((name) => [stemOf(name), name]));
  return didYouMean(stemOf(path.basename(missing)), names.keys()).replace(
    /"(.*)"/s,
    (_, stem: string) => `"${names.get(stem)}"`,
  );
}

function hasExactName(file: string): boolean {
  return (
    path.dirname(file) === file || listFolder(path.dirname(file)).includes(path.basename(file))
  );
}

function listFolder(folder: string): string[] {
  try {
    return fs
      .readdirSync(folder)
      .filter(
        (name) => !name.startsWith('.') || fs.statSync(path.join(folder, name)).isDirectory(),
      );
  } catch {
    return [];
  }
}
