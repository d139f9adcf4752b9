import type { Environment, Rollup } from 'vite';
import type { Sheet } from '../../compile/link/link.ts';
import { digest } from '../../compile/support/hash.ts';
import { withoutMap } from '../edits.ts';
import type { PluginOptions } from '../options.ts';
import { isVirtualCss } from '../requests.ts';
import { formatsOf } from './delivery.ts';
import type { SheetModules } from './modules.ts';
import { KEY_LENGTH, placeholder } from './placeholders.ts';

/** The modules by which a build with links hands its sheets to Vite. */
export class BuiltCompanions {
  /** Vite writes the HTML, and no framework looks for companions in the chunks. */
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

  /** The companion that a placeholder stands for. */
  at(key: string): { id: string; sheet: Sheet } {
    return this.#byKey.get(key)!;
  }

  /** False for CSS that Vite may get from elsewhere: a virtual module's plugin can still replace it. */
  isWhollyOurs(moduleId: string): boolean {
    return this.has(moduleId) && !isVirtualCss(this.#modules.roleOf(moduleId)!);
  }

  /** What Vite is to take for its CSS. The key changes with the CSS, so the name of Vite's file does too. */
  cssOf(id: string): Rollup.SourceDescription {
    const modules = this.#modules;
    const sheet = modules.sheetOf(id);
    const { build } = this.#config;
    const meta = { vite: { cssScopeTo: modules.scopeOf(sheet) } };
    // The one file is written by its delivery. Vite needs placeholders only to mark where its own CSS stands.
    const marksPlace = !this.isWhollyOurs(id) || !!this.#options.exclude?.length;
    if (!build.emitAssets || !(build.cssCodeSplit || marksPlace))
      return { ...withoutMap(''), meta };
    const content = [sheet.source.id, modules.minifier.of(sheet).css].join();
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
      modules.scopeOf(sheet) &&
      this.hasPages &&
      this.#options.order !== 'chunks' &&
      formatsOf(this.#config).join() === 'es';
    return { ...withoutMap(code), ...(followsExport && { moduleSideEffects: false }) };
  }
}
