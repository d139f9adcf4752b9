import { type MappedCss, lineMap } from '../css/mapped-css.ts';
import type { Inputs } from '../read/inputs.ts';
import { LONG_CHAIN, MAX_DEPTH } from '../read/limits.ts';
import { Patience } from '../support/patience.ts';
import type { Resolver } from '../resolve/resolver.ts';
import type { CompileSettings, SassOptions } from '../settings.ts';
import { StyleError, type StyleWarning } from '../errors/style-error.ts';
import { copiedPartials } from './copied-partials.ts';
import { SassGraph } from './graph.ts';
import { SassScheduler } from './scheduler.ts';

export interface Preprocessed extends MappedCss {
  warnings: StyleWarning[];
  /** Partials whose own rules were copied into this CSS. */
  copiedPartials: string[];
}

/** Sass source in, CSS out, with every place as it is in the user's files. */
export class SassCompiler {
  readonly #options: CompileSettings['sass'];
  readonly #graphs: Record<'scss' | 'sass', SassGraph>;
  readonly #scheduler: SassScheduler;
  readonly #patience: Patience;

  constructor({ root, sass, timeout }: CompileSettings, resolver: Resolver) {
    this.#options = sass;
    this.#graphs = {
      scss: new SassGraph(resolver, sass.scss.loadPaths),
      sass: new SassGraph(resolver, sass.sass.loadPaths),
    };
    this.#scheduler = new SassScheduler(root, resolver, timeout);
    this.#patience = new Patience(timeout);
  }

  async compile(
    source: string,
    file: string,
    language: 'scss' | 'sass',
    inputs: Inputs,
  ): Promise<Preprocessed> {
    const options = this.#options[language];
    const text = await withAdditionalData(source, file, options, this.#patience);
    const entry = this.#graphs[language].describe(
      file,
      text,
      language,
      inputs.include(inputs.blank()),
    );
    if (entry.depth > MAX_DEPTH) throw new StyleError('limit', LONG_CHAIN, { file });

    const addedLines = text.endsWith(source)
      ? text.slice(0, text.length - source.length).split('\n').length - 1
      : 0;
    const unshift = <T extends { file: string; line?: number }>(place: T): T =>
      place.file === file && place.line && addedLines > 0
        ? { ...place, line: place.line > addedLines ? place.line - addedLines : undefined }
        : place;
    try {
      const { css, map, warnings } = await this.#scheduler.compile({
        language,
        entry,
        options,
        inputs,
      });
      return {
        css,
        maps: addedLines > 0 ? [lineMap(text, file, addedLines), map] : [map],
        warnings: warnings.map(unshift),
        copiedPartials: copiedPartials(entry, map),
      };
    } catch (error) {
      if (!(error instanceof StyleError) || !error.line) throw error;
      const place = unshift({
        file: error.file,
        line: error.line,
        column: error.column,
        frame: error.frame,
      });
      throw new StyleError(
        error.code,
        error.reason + (place.line ? '' : ' (in additionalData)'),
        place,
      );
    }
  }

  expectEdits(): void {
    this.#scheduler.expectEdits();
  }

  close(): Promise<void> {
    this.#patience.close();
    return this.#scheduler.close();
  }
}

async function withAdditionalData(
  source: string,
  file: string,
  { additionalData }: SassOptions,
  patience: Patience,
): Promise<string> {
  if (typeof additionalData !== 'function')
    return additionalData ? `${additionalData}\n${source}` : source;
  const work = Promise.resolve(additionalData(source, file));
  const result = await patience.waitFor(work, 'additionalData', file);
  return typeof result === 'string' ? result : result.content;
}
