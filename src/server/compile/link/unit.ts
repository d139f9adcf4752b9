import type { MappedCss } from '../css/mapped-css.ts';
import type { Inputs } from '../read/inputs.ts';
import type { Preprocessed } from '../sass/index.ts';
import type { SheetSource } from '../read/source.ts';
import type { Place, StyleWarning } from '../errors/style-error.ts';

/** A reference to another sheet, made by `composes … from` or `@value … from`. */
export interface Link {
  file: string;
  place: Place;
  /**
   * Each `alias` is a placeholder, in the CSS and the exports, for the other sheet's export `name`.
   */
  symbols: { alias: string; name: string; place: Place }[];
}

export interface Export {
  name: string;
  value: string;
}

/**
 * The output of the steps after Sass. Its maps and places lead back only as far as Sass's output,
 * so it stays valid after an edit that moves lines in a partial and leaves that output the same.
 */
export interface Processed extends MappedCss {
  exports: Export[];
  links: Link[];
  /** True if it has rules that apply even when none of its scoped names is used. */
  hasGlobalRules: boolean;
  warnings: StyleWarning[];
  /**
   * True if a reference was resolved through Sass's source map, so equal CSS does not allow reuse.
   */
  dependsOnOrigins: boolean;
}

/** One compiled source, before names from other sheets are filled in. Immutable. */
export interface Unit {
  source: SheetSource;
  /** The source's own text, where it is not the file's. */
  text?: string;
  preprocessed: Preprocessed;
  preprocessInputs: Inputs;
  processed: Processed;
  processInputs: Inputs;
  /**
   * For a source that loads the first file of `sassThemes`: its unit for each theme, in order. The
   * other fields are then the first theme's, except that `processed` has the links of all themes,
   * one after another, and `processInputs` has the inputs of all.
   */
  themes?: Unit[];
}

/**
 * An earlier result that `Compiler.compile` may reuse. `preprocessed` and `processed` are each
 * checked against their own inputs.
 */
export interface Reusable extends Partial<Omit<Unit, 'themes'>> {
  preprocessed: Preprocessed;
  preprocessInputs: Inputs;
  themes?: (Reusable | undefined)[];
}

/** A unit, with what it takes from other sheets filled in. */
export interface Linked extends MappedCss {
  source: SheetSource;
  unit: Unit;
  /** The exports by their original names, before `localsConvention`, as other sheets see them. */
  exports: Map<string, string>;
  warnings: StyleWarning[];
}

/** Returns the files whose content went into a unit. */
export function usedFiles({ preprocessInputs, processInputs }: Reusable): Set<string> {
  const parts = processInputs ? [preprocessInputs, processInputs] : [preprocessInputs];
  return new Set(parts.flatMap((inputs) => [...inputs.collect((part) => part.used)]));
}
