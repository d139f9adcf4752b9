// Which sheets could give another result in a batch than alone.
import { modulesOf } from './batch-loader.ts';
import { outlinesOf, type SassModule } from './graph.ts';
import type { SassJob } from './job.ts';
import type { Section } from './sections.ts';

export function canBatch({ entry, options }: SassJob): boolean {
  const seesEvaluation = options.functions || options.importers?.length || options.logger;
  if (entry.isUnsafe || seesEvaluation || options.style === 'compressed') return false;
  // @extend rewrites the selectors of the modules that it uses, for all their users.
  return !(
    extendsAnything(entry) && outlinesOf(entry.upstream).some((each) => each.hasPlaceholder)
  );
}

/** The hazards that show only once it is known which modules emit CSS or warnings. */
export function doubtfulJobs(jobs: SassJob[], sections: Map<SassModule, Section>): Set<SassJob> {
  const emitsCss = (module: SassModule): boolean => sections.get(module)!.lines.length > 0;
  const maybeExtended = new Set(
    jobs
      .filter((job) => extendsAnything(job.entry))
      .flatMap((job) => job.entry.upstream.filter(emitsCss)),
  );
  const sharedDeprecations = [...sections].flatMap(([module, section]) =>
    [...section.deprecatedIn].map((file) => ({ module, file })),
  );
  return new Set(
    jobs.filter((job) => {
      const modules = modulesOf(job);
      const movesComment = (module: SassModule): boolean =>
        module.outlines.get(module.file)!.hasCommentBeforeUse && module.upstream.some(emitsCss);
      return (
        modules.some((module) => maybeExtended.has(module) || movesComment(module)) ||
        sharedDeprecations.some(
          ({ module, file }) =>
            !modules.includes(module) && modules.some((each) => each.outlines.has(file)),
        )
      );
    }),
  );
}

function extendsAnything(entry: SassModule): boolean {
  return outlinesOf([...entry.upstream, entry]).some((outline) => outline.hasExtend);
}
