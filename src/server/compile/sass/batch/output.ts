import type * as Sass from 'sass-embedded';
import type { StyleWarning } from '../../errors/style-error.ts';
import { isDependency } from '../../support/paths.ts';
import type { Obstacle, SassModule } from '../graph.ts';
import { pathOfUrl, placeOf, tidyWarnings } from '../places.ts';
import type { SassJob, SassOutput, WarningDetails } from '../run.ts';
import type { BatchFolder } from './folder.ts';
import { extendedBy } from './foresight.ts';
import { BatchMap } from './map.ts';
import { headOf, type BatchPlan, type Step } from './plan.ts';
import { type BatchScript, MARKER } from './script.ts';

const EXTENDED = '@extend of a shared rule';

export interface RaisedWarning {
  step: Step;
  message: string;
  details: WarningDetails;
}

export interface Doubt extends Obstacle {
  /** It would be enough for the sheet to load this file by itself. */
  isOfSharing?: boolean;
}

/** What one step added to the output. */
interface Section {
  lines: string[];
  /** The number of its first line in the output, from 0. */
  from: number;
}

/** Gives each sheet the CSS of its steps, or the reason why that could differ from its own. */
export function splitOutput(
  { css, sourceMap }: Sass.CompileResult,
  warnings: RaisedWarning[],
  plan: BatchPlan,
  script: BatchScript,
  folder: BatchFolder,
): Map<SassJob, SassOutput | Doubt> {
  const map = new BatchMap(sourceMap!, folder);
  const { sections, doubts } = readSections(css, map, script);
  const withCss = new Set(
    script.steps.filter((step) => sections.get(step)!.lines.length > 0).flat(),
  );
  for (const step of script.steps) {
    const isElsewhere = (module: SassModule): boolean =>
      withCss.has(module) && !step.includes(module);
    const { file } = step.find(({ behindComment }) => behindComment.some(isElsewhere)) ?? {};
    if (file) doubts.set(step, { file, cause: 'a /* comment */ before @use' });
  }

  const outcomeOf = (job: SassJob, steps: Step[]): SassOutput | Doubt => {
    const doubt = steps.find((step) => doubts.has(step));
    if (doubt) return doubts.get(doubt)!;
    const files = new Set(steps.flat().flatMap(({ outlines }) => [...outlines.keys()]));
    // A shared opening was read under the name of the first sheet that had it.
    const opening = steps.map(headOf).find((module) => module.isPartOfSheet)!;
    const own = (file: string): string => (file === opening.file ? job.entry.file : file);
    const ownSections = steps.map((step) => sections.get(step)!);
    const lines = ownSections.flatMap((section) => section.lines);
    while (lines.at(-1) === '') lines.pop();
    const ranges = ownSections.map(({ from, lines }) => ({ from, to: from + lines.length }));
    const ownWarnings: StyleWarning[] = [];
    for (const { step, message, details } of warnings) {
      // Sass tells of each deprecation once in a run, so it goes to all sheets that load its file.
      const file = pathOfUrl(details.span?.url ?? '');
      if (!steps.includes(step)) {
        if (!details.deprecation || !files.has(file) || file === opening.file) continue;
        // That is shown at the sheet's own call, which is not known here.
        if (isDependency(file)) return { file, cause: 'a deprecation, with quietDeps off' };
      }
      const place = placeOf(details.span, details.stack, files) ?? { file: job.entry.file };
      ownWarnings.push({ message, ...place, file: own(place.file) });
    }
    return {
      css: lines.join('\n'),
      map: map.slice(ranges, opening.file, job.entry.file),
      warnings: tidyWarnings(ownWarnings),
    };
  };
  return new Map([...plan.jobs].map(([job, steps]) => [job, outcomeOf(job, steps)]));
}

/**
 * Sass loses track of an `@extend` where three modules extend a fourth by one selector, and says
 * that the target was not found. Sheets cannot share an extended module anyway.
 */
export function doubtBehind(error: unknown, plan: BatchPlan): Doubt | undefined {
  const { span } = error as Partial<Sass.Exception>;
  if (!span?.text.startsWith('@extend')) return undefined;
  const [file] = extendedBy(span.text, [...plan.shared].flat(), true);
  return file ? { file, cause: EXTENDED, isOfSharing: true } : undefined;
}

/** Throws if the markers are not where they were put. */
function readSections(
  css: string,
  map: BatchMap,
  { steps, copied }: BatchScript,
): { sections: Map<Step, Section>; doubts: Map<Step, Doubt> } {
  const sections = new Map<Step, Section>();
  const doubts = new Map<Step, Doubt>();
  const doubt = (step: Step, cause: string): unknown =>
    doubts.set(step, { file: headOf(step).file, cause, isOfSharing: true });
  const toCompare = new Set(copied);
  const lines = css.split('\n');
  // With where each line was written. A copy has other blank lines, and may follow upstream CSS.
  const textOf = (section: Section): string =>
    section.lines
      .map((line, at) => line && `\n${map.originOf(section.from + at)} ${line}`)
      .join('');
  let report: string | undefined;
  let from = 0;
  for (const [number, line] of lines.entries()) {
    const [, name, rest] = MARKER.exec(line) ?? [];
    if (!name) continue;
    const section = { lines: lines.slice(from, number), from };
    const step = steps[Number(name)]!;
    from = number + 1;
    if (report !== undefined) {
      // It comes again in the copies of later steps, which may have extended it.
      const original = toCompare.delete(step) && sections.get(step)!;
      const hasRules = original && original.lines.some((each) => each.includes('{'));
      if (hasRules && !textOf(section).endsWith(textOf(original))) doubt(step, EXTENDED);
    } else if (name === 'report' && sections.size === steps.length) report = rest!;
    else if (step === steps[sections.size]) sections.set(step, section);
    else break;
  }
  // Sass moves an `@import` for the browser to the top, out of its step.
  if (report === undefined || toCompare.size > 0 || /^@import/im.test(css))
    throw new Error('The output cannot be split.');

  for (const [, at] of report.matchAll(/(\d+),true/g))
    doubt(steps[Number(at)]!, "it assigns another module's variable as it loads");
  return { sections, doubts };
}
