import type { MappedCss } from '../css/mapped-css.ts';
import type { Inputs } from '../read/inputs.ts';
import type { Preprocessed } from '../sass/index.ts';
import type { SheetSource } from '../read/source.ts';
import type { Place, StyleWarning } from '../errors/style-error.ts';

/** `composes … from` or `@value … from`: an edge to another sheet. */
export interface Link {
  file: string;
  place: Place;
  /** `alias` stands in the CSS and the exports for what the other sheet exports as `name`. */
  symbols: { alias: string; name: string; place: Place }[];
}

export interface Export {
  name: string;
  value: string;
}

/**
 * What the steps after Sass made. Its maps and places lead back only as far as Sass's output, so
 * it still holds after an edit that moves lines in a partial and leaves that output the same.
 */
export interface Processed extends MappedCss {
  exports: Export[];
  links: Link[];
  /** It has rules that apply whether or not any of its names is used. */
  hasGlobalRules: boolean;
  warnings: StyleWarning[];
  /** Which file a URL was written in mattered, so equal CSS is not enough to reuse this. */
  dependsOnOrigins: boolean;
}

/** One source, compiled with no regard to the sheets that it links to. Immutable. */
export interface Unit {
  source: SheetSource;
  /** The source's own text, where it is not the file's. */
  text?: string;
  preprocessed: Preprocessed;
  preprocessInputs: Inputs;
  processed: Processed;
  processInputs: Inputs;
  /**
   * For a source that loads the first of `sassThemes`: its unit with each theme, in their order.
   * The rest is then the first theme's, but `processed` has the links of all, one after another,
   * and `processInputs` has the inputs of all.
   */
  themes?: Unit[];
}

/** Earlier work that may still hold. Each half is checked against its own inputs. */
export interface Reusable extends Partial<Omit<Unit, 'themes'>> {
  preprocessed: Preprocessed;
  preprocessInputs: Inputs;
  themes?: (Reusable | undefined)[];
}

/** A unit, with what it takes from other sheets filled in. */
export interface Linked extends MappedCss {
  source: SheetSource;
  unit: Unit;
  /** As other sheets see them: before `localsConvention`. */
  exports: Map<string, string>;
  warnings: StyleWarning[];
}

/** The files whose content went into a unit. */
export function usedFiles({ preprocessInputs, processInputs }: Reusable): Set<string> {
  const parts = processInputs ? [preprocessInputs, processInputs] : [preprocessInputs];
  return new Set(parts.flatMap((inputs) => [...inputs.collect((part) => part.used)]));
}
