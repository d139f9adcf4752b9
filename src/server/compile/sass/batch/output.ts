import type * as Sass from 'sass-embedded';
import type { StyleWarning } from '../../errors/style-error.ts';
import { isDependency } from '../../support/paths.ts';
import { type Obstacle, outlinesOf, type SassModule } from '../graph.ts';
import { pathOfUrl, placeOf, tidyWarnings } from '../places.ts';
import type { SassJob, SassOutput, WarningDetails } from '../run.ts';
import { assemble } from './assemble.ts';
import type { BatchFolder } from './folder.ts';
import { BatchMap } from './map.ts';
import { TAG } from './markers.ts';
import { headOf, type BatchPlan, type Step } from './plan.ts';
import { extendedBy } from './predict.ts';
import type { BatchScript } from './script.ts';
import { isImport, type ModuleCss, type Piece, Sections } from './sections.ts';

const EXTENDED = '@extend of a shared rule';
const ASSIGNS = "it assigns another module's variable as it loads";

export interface RaisedWarning {
  step: Step;
  message: string;
  details: WarningDetails;
}

/** Why a sheet's CSS from a batch may differ from its own, so that it must be compiled again. */
export interface RetryReason extends Obstacle {
  /** The sheet can stay in batches if it loads this file for itself. */
  needsOwnCopy?: boolean;
}

/** Gives each of the sheets its CSS, source map and warnings, or the reason to compile it again. */
export function splitOutput(
  { css, sourceMap }: Sass.CompileResult,
  warnings: RaisedWarning[],
  jobs: [SassJob, Step[]][],
  script: BatchScript,
  folder: BatchFolder,
): Map<SassJob, SassOutput | RetryReason> {
  const map = new BatchMap(css, sourceMap!, folder);
  const sections = new Sections(css);
  const cssByStep = new Map<Step, Map<SassModule, ModuleCss>>();
  const reasons = new Map<Step, RetryReason>();
  for (const step of new Set(jobs.flatMap(([, steps]) => steps))) {
    const nameOf = (module: SassModule): string => script.nameOf(module, step);
    const modules = sections.read(step, nameOf);
    cssByStep.set(step, modules);
    const isExtended = ([module, { rules }]: [SassModule, ModuleCss]): boolean =>
      !!rules?.text.includes('{') &&
      !withOrigins(sections.copyOf(nameOf(module)), map).endsWith(withOrigins(rules, map));
    const cause = script.hasAssigned(step, sections.report)
      ? ASSIGNS
      : script.reprinted.includes(step) && [...modules].some(isExtended) && EXTENDED;
    if (cause) reasons.set(step, { file: headOf(step).file, cause, needsOwnCopy: true });
  }

  const outcomeOf = ({ entry }: SassJob, steps: Step[]): SassOutput | RetryReason => {
    const spoiled = steps.find((step) => reasons.has(step));
    if (spoiled) return reasons.get(spoiled)!;
    const pieces = assemble(
      entry,
      new Map(steps.flatMap((step) => [...cssByStep.get(step)!])),
      map,
    );
    const parts = pieces.map(({ text, continuesLine }) => (continuesLine ? ' ' : '\n') + text);
    const text = parts.join('').slice(1).trimEnd();
    if (text.includes(TAG)) return { file: entry.file, cause: 'text that only looks like a load' };
    // The modules of such a sheet have no markers, so their comments cannot be put among the imports.
    if (entry.isSelfContained && pieces.some(isImport) && hasHeadings(entry))
      return { file: entry.file, cause: 'a module that both @use and @import load' };

    // A shared leading configuration was read under the name of the first sheet that had it.
    const readAs = steps.map(headOf).find((module) => module.isPartOfSheet)!.file;
    const rename = (file: string): string => (file === readAs ? entry.file : file);
    const files = new Set(steps.flat().flatMap(({ outlines }) => [...outlines.keys()]));
    const ownWarnings: StyleWarning[] = [];
    for (const { step, message, details } of warnings) {
      // Sass tells of each deprecation once in a run, so it goes to all sheets that load its file.
      const file = pathOfUrl(details.span?.url ?? '');
      if (!steps.includes(step)) {
        if (!details.deprecation || !files.has(file) || file === readAs) continue;
        // A dependency's deprecation is shown at the sheet's own call, which is not known here.
        if (isDependency(file)) return { file, cause: 'a deprecation, with quietDeps off' };
      }
      const place = placeOf(details.span, details.stack, files) ?? { file: entry.file };
      ownWarnings.push({ message, ...place, file: rename(place.file) });
    }
    return { css: text, map: map.slice(pieces, rename), warnings: tidyWarnings(ownWarnings) };
  };
  return new Map(jobs.map(([job, steps]) => [job, outcomeOf(job, steps)]));
}

/**
 * Recognises the error of an `@extend` that failed only because its target is shared. Where three
 * modules extend a fourth by one selector, Sass says that the target was not found.
 */
export function retryReasonFor(error: unknown, plan: BatchPlan): RetryReason | undefined {
  const { span } = error as Partial<Sass.Exception>;
  if (!span?.text.startsWith('@extend')) return undefined;
  const [file] = extendedBy(span.text, [...plan.shared].flat(), true);
  return file ? { file, cause: EXTENDED, needsOwnCopy: true } : undefined;
}

/** Returns the lines of a piece that are not blank, each with the place where it was written. */
function withOrigins({ text, from }: Piece, map: BatchMap): string {
  const lines = [...text.matchAll(/\S.*/g)].map(({ 0: content, index }) => {
    const { source, line } = map.originAt(from + index);
    return `\n${source}:${line} ${content}`;
  });
  return lines.join('');
}

function hasHeadings(module: SassModule): boolean {
  return outlinesOf([module]).some(({ loads }) => loads.some((load) => load.commentsBefore > 0));
}
