import { rmSync } from 'node:fs';
import { convertPathToPattern, glob } from 'tinyglobby';
import { findEntries } from '../build/entries.ts';
import type { Sheet } from '../compile/link/link.ts';
import { displayPath, toGlob } from '../compile/support/paths.ts';
import type { ExportMode, ModulesOptions } from '../compile/settings.ts';
import { formatError, type StyleError } from '../compile/errors/style-error.ts';
import { isFolder } from '../compile/resolve/workspace.ts';
import { isOrphan, syncDeclarations, wantsDeclarations } from '../emit/declarations.ts';
import { checkOptions } from './check-options.ts';
import { InputError } from './errors.ts';
import { withStore } from './with-store.ts';

const ALL_MODULES = '**/*.module.{css,scss,sass}';
const IGNORED = ['**/node_modules/**', 'dist/**'];

interface TypesFlags {
  check: boolean;
  localsConvention?: string;
  exportMode?: string;
}

/**
 * Runs `styleroots types`: writes a `.d.ts` beside each CSS Module, and deletes those whose module
 * is gone. With `check`, it only reports them. Errors are collected, so that one broken module does
 * not keep the others from getting their types.
 */
export async function types(given: string[], { check, ...flags }: TypesFlags): Promise<void> {
  const modules = flags as ModulesOptions;
  checkOptions({ modules });
  const globs = given.map(withFolderAsGlob);
  const patterns = globs.length > 0 ? globs : await glob(ALL_MODULES, { ignore: IGNORED });
  const declarations = await glob(
    (globs.length > 0 ? globs : [ALL_MODULES]).map((each) => `${each}.d.ts`),
    { ignore: IGNORED },
  );
  await withStore({ modules }, async (store) => {
    const sources = [...(await findEntries(patterns.sort(), store)).values()].filter(
      (source) => source.isScoped,
    );
    const problems = new Set<string>();
    for (const outcome of await Promise.allSettled(sources.map((source) => store.get(source)))) {
      const problem =
        outcome.status === 'rejected'
          ? formatError(outcome.reason as StyleError)
          : syncTypesOf(outcome.value, modules.exportMode, check);
      if (problem) problems.add(problem);
    }
    for (const file of declarations.filter(isOrphan)) {
      if (check) problems.add(`${file} has no module any more. Run "styleroots types".`);
      else rmSync(file);
    }
    if (problems.size > 0) throw new InputError([...problems].join('\n'));
    console.log(
      `The types of ${sources.length} CSS ${sources.length === 1 ? 'Module' : 'Modules'} are up to date.`,
    );
  });
}

function withFolderAsGlob(name: string): string {
  return isFolder(name)
    ? `${convertPathToPattern(name).replace(/\/$/, '')}/${ALL_MODULES}`
    : toGlob(name);
}

/**
 * Writes or, with `check`, compares one sheet's `.d.ts`. Returns a message if there is a problem.
 */
function syncTypesOf(
  sheet: Sheet,
  exportMode: ExportMode | undefined,
  check: boolean,
): string | void {
  const file = `${displayPath(sheet.source.file)}.d.ts`;
  try {
    if (!wantsDeclarations(sheet) || !syncDeclarations(sheet, exportMode, !check)) return;
  } catch (error) {
    return `Cannot ${check ? 'read' : 'write'} ${file} (${(error as NodeJS.ErrnoException).code}).`;
  }
  if (check) return `${file} is missing or outdated. Run "styleroots types".`;
  console.log(`Wrote ${file}`);
}
