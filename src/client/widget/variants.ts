import { Constructed } from '../constructed.ts';
import type { RuntimeSheet } from '../sheet.ts';
import type { Adapted, Rendered } from '../source.ts';
import { upsert } from '../upsert.ts';
import type { Names } from './names.ts';
import { privateSheet } from './private-sheet.ts';
import { rewriteSheet } from './rewrite.ts';
import { survey, type Survey } from './survey.ts';
import type { Settings } from './types.ts';

/**
 * One rewritten form of a sheet. It takes the sheet's current media query, and returns what to
 * apply.
 */
type Variant = (media: string) => Adapted;

/**
 * Caches the rewritten forms of one text of a sheet, which differ by a widget's `Settings` and
 * `Names`.
 */
export class Variants {
  readonly survey: Survey;
  readonly #rendered: Rendered;
  readonly #byInputs = new Map<string, Variant>();
  /**
   * The variants by their CSS. Different inputs often give the same CSS, which is then parsed once.
   */
  readonly #byCss = new Map<string, Variant>();

  constructor(rendered: Rendered) {
    this.#rendered = rendered;
    this.survey = survey(rendered.source!);
  }

  get(names: Names, settings: Settings): Variant {
    const { variables } = this.survey;
    const meanings = Array.from(variables, (name) => [
      names.suffixOf(name),
      names.families.has(name),
      names.rootSizes.has(name),
    ]);
    return upsert(this.#byInputs, JSON.stringify([settings, [...names.defined], meanings]), () => {
      const { css, imports } = rewriteSheet(this.#rendered.source!, variables, names, settings);
      return upsert(this.#byCss, css, () => this.#create(css, imports));
    });
  }

  #create(css: string, imports: string): Variant {
    const { hoisted, loading } = this.#rendered;
    // An `@import` that remains after loading could not be inlined, and only a `<style>` can apply
    // it. Such imports become a sheet of their own in `importers` below, which then takes this
    // branch.
    if (imports && !loading && !css.trim()) return () => ({ css: imports, hasImports: true });

    const constructed = new WeakMap<Document, Constructed>();
    const definitions = hoisted
      ? Object.assign(privateSheet(css), { adoptsHoisted: true })
      : undefined;
    const importers: RuntimeSheet[] = imports && !loading ? [privateSheet(imports)] : [];
    return (media) => {
      for (const sheet of [definitions, ...importers]) {
        if (sheet && sheet.media !== media) sheet.media = media;
      }
      const styleSheetFor = (owner: Document): CSSStyleSheet =>
        upsert(constructed, owner, () => new Constructed(owner)).sync(css, media);
      return { css, definitions, imports: importers, styleSheetFor };
    };
  }
}

const all = new WeakMap<Rendered, Variants>();

/**
 * Returns the one `Variants` of a `Rendered`, so that widgets share the rewriting and the parsed
 * CSS.
 */
export const variantsOf = (rendered: Rendered): Variants =>
  upsert(all, rendered, () => new Variants(rendered));
