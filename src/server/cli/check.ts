import { checkExports } from '../library/check.ts';
import { InputError } from './errors.ts';

/** Runs `styleroots check`, which fails if a target of the package's `exports` is wrong. */
export async function check(
  packageJson: string | undefined,
  outDir: string | undefined,
): Promise<void> {
  const { checked, problems } = await checkExports({ packageJson, outDir });
  if (problems.length > 0) throw new InputError(problems.join('\n'));
  console.log(`All is well: ${checked} ${checked === 1 ? 'export' : 'exports'} checked.`);
}
