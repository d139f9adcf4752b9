import type { Environment, Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { digest } from '../../compile/support/hash.ts';
import { withoutMap } from '../edits.ts';
import type { PluginOptions } from '../options.ts';
import { isVirtualCss } from '../requests.ts';
import { formatsOf } from './delivery.ts';
import type { SheetModules } from './modules.ts';
import { KEY_LENGTH, placeholder } from './placeholders.ts';

/**
 * Supplies the CSS and JavaScript of companions, by which a link build hands its sheets to Vite.
 */
export class BuiltCompanions {
  /**
   * True if Vite builds HTML pages, which means that no framework looks for companions in the
   * chunks.
   */
  hasPages = false;
  readonly #modules: SheetModules;
  readonly #config: Environment['config'];
  readonly #options: PluginOptions;
  readonly #byKey = new Map<string, { id: string; sheet: Sheet }>();

  constructor(modules: SheetModules, config: Environment['config'], options: PluginOptions) {
    this.#options = options;
    this.#modules = modules;
    this.#config = config;
  }

  has(moduleId: string): boolean {
    return this.#modules.roleOf(moduleId)?.form === 'companion';
  }

  /** Returns the companion's id and sheet for a placeholder's key. */
  at(key: string): { id: string; sheet: Sheet } {
    return this.#byKey.get(key)!;
  }

  /** Returns true for a companion, unless it is virtual CSS, which its plugin may still replace. */
  isWhollyOurs(moduleId: string): boolean {
    return this.has(moduleId) && !isVirtualCss(this.#modules.roleOf(moduleId)!);
  }

  /**
   * Returns the placeholder that Vite gets as a companion's CSS. Its key is a hash of the real CSS,
   * so the name of Vite's file changes with that.
   */
  cssOf(id: string): Rollup.SourceDescription {
    const modules = this.#modules;
    const sheet = modules.sheetOf(id);
    const { build } = this.#config;
    const meta = { vite: { cssScopeTo: modules.scopeOf(sheet) } };
    // Without `cssCodeSplit`, `SingleFile` writes the CSS. Placeholders are then needed only if
    // Vite may have CSS of its own, to show where that stands among the sheets.
    const marksPlace = !this.isWhollyOurs(id) || !!this.#options.exclude?.length;
    if (!build.emitAssets || !(build.cssCodeSplit || marksPlace))
      return { ...withoutMap(''), meta };
    const content = [sheet.source.id, modules.minifier.of(sheet).css].join();
    const key = digest(content).slice(0, KEY_LENGTH);
    this.#byKey.set(key, { id, sheet });
    return { ...withoutMap(placeholder(key)), meta };
  }

  /**
   * Returns a companion's JavaScript. One that keeps the stylesheet's own id has passed through the
   * late plugins already, so its code is kept.
   */
  async codeOf(
    context: Rollup.PluginContext,
    given: string,
    id: string,
  ): Promise<Rollup.SourceDescription> {
    const modules = this.#modules;
    const sheet = modules.sheetOf(id);
    let code = modules.roleOf(id)!.id === id ? given : undefined;
    code ??= sheet.source.isScoped
      ? ''
      : await modules.session.host.transformLate(context, '', sheet.source);
    // Declare a companion with `cssScopeTo` free of side effects. Otherwise it would pull its
    // component into every chunk that imports the same barrel file.
    const followsExport =
      modules.scopeOf(sheet) &&
      this.hasPages &&
      this.#options.order !== 'chunks' &&
      formatsOf(this.#config).join() === 'es';
    return { ...withoutMap(code), ...(followsExport && { moduleSideEffects: false }) };
  }
}
