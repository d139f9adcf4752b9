import { glob } from 'tinyglobby';
import { findEntries } from '../build/entries.ts';
import { displayPath } from '../compile/paths.ts';
import type { ModulesOptions } from '../compile/settings.ts';
import { formatError, messageOf, type StyleError } from '../compile/style-error.ts';
import { syncDeclarations, wantsDeclarations } from '../emit/declarations.ts';
import { validateOptions } from '../options.ts';
import { InputError, UsageError } from './errors.ts';
import { withStore } from './with-store.ts';

const ALL_MODULES = '**/*.module.{css,scss,sass}';

interface TypesFlags {
  check: boolean;
  localsConvention?: string;
  exportMode?: string;
}

/** One broken module does not keep the others from getting their types. */
export async function types(globs: string[], { check, ...flags }: TypesFlags): Promise<void> {
  const modules = flags as ModulesOptions;
  try {
    validateOptions({ modules });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  const patterns =
    globs.length > 0
      ? globs
      : await glob(ALL_MODULES, { ignore: ['**/node_modules/**', 'dist/**'] });
  await withStore({ modules }, async (store) => {
    const sources = [...(await findEntries(patterns.sort(), store)).values()].filter(
      (source) => source.isScoped,
    );
    const problems = new Set<string>();
    for (const outcome of await Promise.allSettled(sources.map((source) => store.get(source)))) {
      if (outcome.status === 'rejected') problems.add(formatError(outcome.reason as StyleError));
      else if (
        wantsDeclarations(outcome.value) &&
        syncDeclarations(outcome.value, modules.exportMode, !check)
      ) {
        const file = `${displayPath(outcome.value.source.file)}.d.ts`;
        if (check) problems.add(`${file} is missing or outdated. Run "styleroots types".`);
        else console.log(`Wrote ${file}`);
      }
    }
    if (problems.size > 0) throw new InputError([...problems].join('\n'));
    console.log(
      `The types of ${sources.length} CSS ${sources.length === 1 ? 'Module' : 'Modules'} are up to date.`,
    );
  });
}
