import type { Sheet } from '../compile/link/link.ts';
import type { Unit } from '../compile/link/unit.ts';
import { formatError, formatWarning, type StyleError } from '../compile/errors/style-error.ts';
import { isDependency } from '../compile/support/paths.ts';
import type { Logger } from './logger.ts';

/**
 * Copies of partials are counted after this long with no new module. Pages have loaded by then, so
 * the count is complete and delays none of them.
 */
const QUIET_MS = 2000;
const MAX_REMEMBERED = 5000;

/**
 * Logs each warning once, and each error once for as long as it lasts. It also warns of a partial
 * whose rules are copied into several CSS Modules.
 */
export class Reporter {
  readonly #logger: Logger;
  readonly #shown = new Set<string>();
  /** For each partial with rules of its own: the CSS Modules that hold a copy. */
  readonly #copies = new Map<string, Set<string>>();
  readonly #uncounted = new Map<string, Unit>();
  readonly #reportedPartials = new Set<string>();
  readonly #errors = new Map<string, string>();
  #timer?: NodeJS.Timeout;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  compiled({ source, warnings, unit }: Sheet): void {
    this.#errors.delete(source.key);
    for (const warning of warnings) this.warnOnce(formatWarning(warning));
    if (!source.isScoped) return;
    this.#uncounted.set(source.key, unit);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), QUIET_MS).unref();
  }

  /** Logs an error unless it is already showing, and returns it for the caller to throw. */
  failed(key: string, error: StyleError): StyleError {
    const text = formatError(error);
    const isKnown = [...this.#errors.values()].includes(text);
    this.#errors.set(key, text);
    if (!isKnown && error.code !== 'closed') this.#logger.error(text);
    return error;
  }

  warnOnce(text: string): void {
    if (this.#shown.has(text)) return;
    if (this.#shown.size >= MAX_REMEMBERED) this.#shown.clear();
    this.#shown.add(text);
    this.#logger.warn(text);
  }

  flush(): void {
    clearTimeout(this.#timer);
    for (const [key, { preprocessed }] of this.#uncounted)
      for (const partial of preprocessed.copiedPartials)
        this.#copies.set(partial, (this.#copies.get(partial) ?? new Set<string>()).add(key));
    this.#uncounted.clear();
    for (const [file, modules] of this.#copies) {
      if (modules.size < 2 || this.#reportedPartials.has(file)) continue;
      this.#reportedPartials.add(file);
      const advice = isDependency(file)
        ? "Load it from a sheet that is imported once, and in modules only the package's files of variables and mixins."
        : 'Move its rules into a sheet that is imported once, or compose from it.';
      const message = `This partial emits CSS, so ${modules.size} modules each hold a copy of it. ${advice}`;
      this.#logger.warn(formatWarning({ file, message }));
    }
  }
}
