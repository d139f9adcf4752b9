import type { Environment, Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { digest } from '../../compile/support/hash.ts';
import { withoutMap } from '../edits.ts';
import { isVirtualCss, STYLESHEET } from '../requests.ts';
import { formatsOf } from './delivery.ts';
import type { SheetModules } from './modules.ts';
import { KEY_LENGTH, placeholder } from './placeholders.ts';

/** The modules by which a build with links hands its sheets to Vite. */
export class BuiltCompanions {
  /** Vite writes the HTML, and no framework looks for companions in the chunks. */
  hasPages = false;
  readonly #modules: SheetModules;
  readonly #config: Environment['config'];
  readonly #byKey = new Map<string, { id: string; sheet: Sheet }>();

  constructor(modules: SheetModules, config: Environment['config']) {
    this.#modules = modules;
    this.#config = config;
  }

  has(moduleId: string): boolean {
    return this.#modules.roleOf(moduleId)?.form === 'companion';
  }

  /** The companion that a placeholder stands for. */
  at(key: string): { id: string; sheet: Sheet } {
    return this.#byKey.get(key)!;
  }

  /** False for CSS that Vite may get from elsewhere: a virtual module's plugin can still replace it. */
  isWhollyOurs(moduleId: string): boolean {
    return this.has(moduleId) && !isVirtualCss(this.#modules.roleOf(moduleId)!);
  }

  hasOtherCss({ modules }: Rollup.RenderedChunk): boolean {
    return Object.keys(modules).some((id) => STYLESHEET.test(id) && !this.isWhollyOurs(id));
  }

  mustBeShipped(sheet: Sheet): boolean {
    const id = this.#modules.idOf(sheet, 'companion');
    return !!this.#modules.appliedBy(id) && !!sheet.css.trim() && this.isWhollyOurs(id);
  }

  /** What Vite is to take for its CSS. The key changes with all that the final CSS does. */
  cssOf(id: string): Rollup.SourceDescription {
    const modules = this.#modules;
    const sheet = modules.sheetOf(id);
    const { base, build } = this.#config;
    const meta = { vite: { cssScopeTo: modules.scopeOf(sheet) } };
    // The one file is written by its delivery, in an order that Vite does not know.
    if (!build.cssCodeSplit || !build.emitAssets) return { ...withoutMap(''), meta };
    const settings = [base, build.assetsDir, build.assetsInlineLimit, build.sourcemap];
    const content = [sheet.source.id, modules.minifier.of(sheet).css, ...settings].join();
    const key = digest(content).slice(0, KEY_LENGTH);
    this.#byKey.set(key, { id, sheet });
    return { ...withoutMap(placeholder(key)), meta };
  }

  /** Its JavaScript. One with the stylesheet's own id has met every plugin already. */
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
    // As a side effect it would draw its component into every chunk that shares a barrel with it.
    const followsExport =
      modules.scopeOf(sheet) && this.hasPages && formatsOf(this.#config).join() === 'es';
    return { ...withoutMap(code), ...(followsExport && { moduleSideEffects: false }) };
  }
}
