// Windows and macOS find a file by a name in any letter case, and Linux does not. These functions
// detect an import in the wrong case, so that it can work but give a warning.
import path from 'node:path';
import type { StyleWarning } from '../errors/style-error.ts';
import { ancestors, isInside } from '../support/paths.ts';
import type { Inputs } from './inputs.ts';
import { positionAt } from './mask.ts';

/** A file or folder that was asked for in another case than it has. */
export interface WrongCase {
  asked: string;
  onDisk: string;
  real: string;
}

/** Returns the names in a path that the disk spells in another case. */
export function wrongCasesIn(file: string, inputs: Inputs): WrongCase[] {
  const found: WrongCase[] = [];
  for (const each of ancestors(file)) {
    const { real, nameOnDisk } = inputs.look(each);
    if (real === each) break;
    if (nameOnDisk) found.push({ asked: path.basename(each), onDisk: nameOnDisk, real });
  }
  return found;
}

/** Returns the wrongly cased names in those paths of a search that lead to `file`. */
export function wrongCasesOnWayTo(file: string, search: Inputs): WrongCase[] {
  const { real: end } = search.look(file);
  return [...search.seen.keys()].flatMap((each) => {
    const { real } = search.look(each);
    return real !== each && isInside(real, end) ? wrongCasesIn(each, search) : [];
  });
}

/**
 * Returns a warning if the specifier itself has a wrongly cased name. There is none where that name
 * came from an alias or an added extension.
 */
export function importCaseWarning(
  specifier: string,
  importer: string,
  wrongCases: WrongCase[],
  inputs: Inputs,
): StyleWarning | undefined {
  const segments = specifier.replace(/^(pkg:|~)/, '').split('/');
  const wrong = wrongCases.find(({ asked, onDisk }) =>
    segments.some((segment) => asked.includes(segment) && !onDisk.includes(segment)),
  );
  if (!wrong) return undefined;
  const text = inputs.textToShow(importer) ?? '';
  const offset = text.indexOf(specifier);
  return {
    message: caseMessage(`"${specifier}"`, wrong),
    file: importer,
    ...(offset < 0 ? {} : positionAt(text, offset)),
  };
}

export function caseMessage(subject: string, { onDisk }: WrongCase): string {
  return `${subject} has the wrong letter case, and will fail on Linux. The name on disk is "${onDisk}".`;
}
