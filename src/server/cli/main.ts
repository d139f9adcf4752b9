#!/usr/bin/env node
// The `styleroots` command. This file parses the arguments, imports only the chosen subcommand's
// file, and runs it. It prints the errors that a user can mend, and exits with status 1 for bad
// input and 2 for wrong usage.
import { cac } from 'cac';
import { formatError, StyleError } from '../compile/errors/style-error.ts';
import { didYouMean } from '../compile/errors/suggest.ts';
import { ownVersion } from '../compile/support/own-files.ts';
import { InputError, UsageError } from './errors.ts';

const cli = cac('styleroots');

/**
 * Returns an argument as it was typed, or the last value of a repeated flag. cac turns a repeated
 * flag into a list, and `--out-dir 1.10` into the number 1.1, so a number is looked up in `argv`.
 */
function lastValue(value: unknown): string | undefined {
  const last: unknown = [value].flat().at(-1);
  if (typeof last !== 'number') return last === undefined ? undefined : String(last);
  const words = process.argv.map((word) => word.replace(/^--[^=]*=/, ''));
  return words.findLast((word) => Number(word) === last);
}

/** Returns all the values of a flag that may be repeated. */
function allValues(value: unknown): string[] {
  return [value ?? []].flat().map(String);
}

type Flags = Record<string, unknown>;

cli
  .command('serve [dir]', 'Serve a folder, with stylesheets compiled on demand and updated live')
  .option('--port <port>', 'The port; without this, the first free one from 5173')
  .option('--host <host>', 'The address to listen on', { default: '127.0.0.1' })
  .option('--base <url>', 'Where pages reach the stylesheets, if that is through a proxy')
  .option('--cors <origin>', 'An origin whose pages may use them, besides loopback; repeatable')
  .option('--poll <ms>', 'Look for changes this often, where the file system sends no events')
  .option('--theme <name=file>', 'A theme to declare in /themes.html; repeatable')
  .action(async (dir: unknown, flags: Flags) =>
    (await import('./serve.ts')).serve(lastValue(dir) ?? '.', {
      port: lastValue(flags.port),
      host: lastValue(flags.host)!,
      base: lastValue(flags.base),
      origins: allValues(flags.cors),
      poll: lastValue(flags.poll),
      themes: allValues(flags.theme),
    }),
  );
cli
  .command('compile <file>', 'Print the CSS of one stylesheet')
  .action(async (file: unknown) => (await import('./compile.ts')).compile(lastValue(file)!));
cli
  .command('build <...entries>', 'Write hashed, minified CSS and a manifest')
  .option('--out-dir <dir>', 'The output folder', { default: 'dist' })
  .option('--root <dir>', 'Where the entries and their URLs start', { default: '.' })
  .option('--theme <name=file>', 'A theme to declare in themes.html; repeatable')
  .option('--base <url>', "The output folder's URL, for themes.html", { default: '/' })
  .action(async (entries: unknown[], flags: Flags) =>
    (await import('./build.ts')).runBuild(entries.map(String), {
      outDir: lastValue(flags.outDir)!,
      root: lastValue(flags.root)!,
      base: lastValue(flags.base)!,
      themes: allValues(flags.theme),
    }),
  );
cli
  .command('types [...globs]', 'Write a .d.ts beside each CSS Module')
  .option('--check', 'Write nothing; fail if a .d.ts is missing or outdated')
  .option('--locals-convention <name>', 'camelCase, camelCaseOnly, dashes or dashesOnly')
  .option('--export-mode <mode>', 'both, named or default')
  .action(async (globs: unknown[], flags: Flags) =>
    (await import('./types.ts')).types(globs.map(String), {
      check: !!flags.check,
      localsConvention: lastValue(flags.localsConvention),
      exportMode: lastValue(flags.exportMode),
    }),
  );
cli
  .command('check', "Check that each of a package's exports exists in the output folder")
  .option('--package-json <file>', 'Default: package.json')
  .option('--out-dir <dir>', 'Default: dist, beside it')
  .action(async (flags: Flags) =>
    (await import('./check.ts')).check(lastValue(flags.packageJson), lastValue(flags.outDir)),
  );
cli.help().version(ownVersion());

async function run(): Promise<void> {
  const { args, options } = cli.parse(process.argv, { run: false });
  if (options.help || (options.version && !cli.matchedCommand)) return;
  if (cli.matchedCommand) return cli.runMatchedCommand();
  const names = cli.commands.map(({ name }) => name);
  throw new UsageError(
    args[0]
      ? `There is no command "${args[0]}".${didYouMean(args[0], names)}`
      : `Name a command: ${names.join(', ')}.`,
  );
}

// `styleroots compile a.scss | head` closes the pipe early, so EPIPE is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : 1),
);

run().catch((error: Error) => {
  if (error instanceof UsageError || error.name === 'CACError') {
    console.error(`${error.message}\nRun "styleroots --help" for the usage.`);
    process.exitCode = 2;
  } else if (error instanceof StyleError || error instanceof InputError) {
    console.error(error instanceof StyleError ? formatError(error) : error.message);
    process.exitCode = 1;
  } else throw error;
});
