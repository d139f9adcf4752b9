import path from 'node:path';
import type { Rollup } from 'vite';
import { shortHash } from '../../compile/support/hash.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { toSlashes } from '../../compile/support/paths.ts';
import { classExports, defineCall, type ExportOptions, literal } from '../../emit/sheet-module.ts';
import type { CssScope } from '../other-plugins.ts';
import { linkedWrapper, sourceFor, type StyleRequest, type Wrapper } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import { type Session, toViteError } from '../session.ts';
import { compileWatched } from '../watched-compile.ts';
import { marker } from './markers.ts';

export const WRAPPER_FILE = /\.(?:styles|sheet|url|inline)\.js$/;

/** The stylesheets of one build, as modules. Their code is the same for every delivery. */
export class SheetModules {
  readonly session: Session;
  readonly #wrappers = new Map<string, Wrapper>();
  readonly #sheets = new Map<string, Sheet>();

  constructor(session: Session) {
    this.session = session;
  }

  /** A path beside the source, so that `manualChunks` and `preserveModules` treat it alike. */
  idFor(wrapper: Wrapper): string {
    const { file, id } = sourceFor(wrapper, this.session.store);
    const name =
      wrapper.kind === 'file'
        ? path.basename(file)
        : `${path.basename(file).replace(/\W/g, '_')}.${shortHash(id + wrapper.kind)}.css`;
    const ending = wrapper.form === 'apply' ? 'styles' : wrapper.form;
    const moduleId = toSlashes(
      path.join(path.dirname(file), `${name.replace(/[#?]/g, '_')}.${ending}.js`),
    );
    this.#wrappers.set(moduleId, wrapper);
    return moduleId;
  }

  has(moduleId: string): boolean {
    return this.#wrappers.has(moduleId);
  }

  sheetOf(moduleId: string): Sheet {
    return this.#sheets.get(moduleId)!;
  }

  /** The sheet that importing this module applies, if it is such a module. */
  appliedBy(moduleId: string | null): Sheet | undefined {
    const isApplied = this.#wrappers.get(moduleId ?? '')?.form === 'apply';
    return isApplied ? this.#sheets.get(moduleId!) : undefined;
  }

  scopeOf({ source }: Sheet): CssScope | undefined {
    return this.session.host.scopes.get(source.key);
  }

  compile(context: Rollup.PluginContext, request: StyleRequest): Promise<Sheet> {
    const { store } = this.session;
    const source = sourceFor(request, store);
    return context.meta.watchMode
      ? compileWatched(context, store, source)
      : store.get(source).catch((error: unknown) => Promise.reject(toViteError(error)));
  }

  async load(
    context: Rollup.PluginContext,
    moduleId: string,
    options: ExportOptions,
  ): Promise<Rollup.SourceDescription> {
    const wrapper = this.#wrappers.get(moduleId)!;
    const sheet = await this.compile(context, wrapper);
    this.#sheets.set(moduleId, sheet);
    const mustStay =
      wrapper.form === 'apply' &&
      !this.scopeOf(sheet) &&
      withImports([sheet]).some(({ unit }) => unit.processed.hasGlobalRules);
    return {
      code: this.#codeOf(moduleId, wrapper, sheet, options),
      map: { mappings: '' },
      moduleSideEffects: mustStay && 'no-treeshake',
    };
  }

  #codeOf(moduleId: string, { form }: Wrapper, sheet: Sheet, options: ExportOptions): string {
    if (form === 'url' || form === 'inline') return `export default ${marker(form, moduleId)};`;
    const { source, classes } = sheet;
    // As a plain string, a name could be folded into its user, and its CSS lost with its module.
    if (form === 'apply')
      return source.isScoped ? classExports(classes, options, (each) => marker('text', each)) : '';

    const imports = sheet.imports.map((each) => this.idFor(linkedWrapper(each.source)));
    const names = imports.map((_, index) => `import${index}`);
    const record = { id: source.id, classes };
    const call = defineCall(record, marker('css', moduleId), names, (each) => marker('text', each));
    return [
      `import { sheets } from ${literal(CLIENT_SPECIFIER)};`,
      ...imports.map((id, index) => `import ${names[index]} from ${literal(id)};`),
      `export default /*@__PURE__*/ sheets.${call};`,
    ].join('\n');
  }
}
