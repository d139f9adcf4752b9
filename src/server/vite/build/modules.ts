import path from 'node:path';
import type { Environment, Rollup } from 'vite';
import { digest, shortHash } from '../../compile/support/hash.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { toSlashes } from '../../compile/support/paths.ts';
import { classExports, defineCall, type ExportOptions, literal } from '../../emit/sheet-module.ts';
import { companionId, withComposed } from '../companions.ts';
import { withoutMap } from '../edits.ts';
import type { CssScope } from '../other-plugins.ts';
import {
  isPlainCss,
  isVirtualCss,
  linkedWrapper,
  sourceFor,
  splitId,
  STYLESHEET,
  type StyleRequest,
  type Wrapper,
} from '../requests.ts';
import { CLIENT_ID, CLIENT_SPECIFIER } from '../runtime.ts';
import { type Session, toViteError } from '../session.ts';
import { compileWatched } from '../watched-compile.ts';
import { formatsOf } from './delivery.ts';
import { BuiltGroups } from './groups.ts';
import { marker } from './markers.ts';
import { Minifier } from './minifier.ts';
import { placeholder } from './placeholders.ts';

export const WRAPPER_FILE = /\.(?:styles|classes|sheet|url|inline|group)\.js$/;

/** What a module of ours does with its sheet. */
interface Role extends StyleRequest {
  /**
   * As for a wrapper, where `apply` leaves the CSS to the delivery. With links, a `companion` gives
   * it to Vite, `classes` imports companions, and `text` is a companion's `?inline`.
   */
  form: Wrapper['form'] | 'companion' | 'classes' | 'text';
}

const ENDINGS: Partial<Record<Role['form'], string>> = { apply: 'styles', text: 'text.inline' };

/** The stylesheets of one build, as modules. */
export class SheetModules {
  readonly session: Session;
  readonly minifier: Minifier;
  readonly groups = new BuiltGroups(this);
  /** Where chunks leave their sheets for the runtime. */
  readonly mailbox: string;
  /** The app may give the imported sheets to other roots. Known once the graph is complete. */
  isRuntimeImported = false;
  /** Vite writes the HTML, and no framework looks for companions in the chunks. */
  hasPages = false;
  readonly #config: Environment['config'];
  readonly #hasCompanions: boolean;
  readonly #roles = new Map<string, Role>();
  readonly #sheets = new Map<string, Sheet>();
  readonly #requests = new Map<string, StyleRequest>();
  /** By a placeholder's key. */
  readonly #companions = new Map<string, { id: string; sheet: Sheet }>();
  #confined = new Set<string>();

  constructor(session: Session, config: Environment['config'], hasCompanions: boolean) {
    this.session = session;
    this.minifier = new Minifier(config);
    this.mailbox = session.store.sourceOf(path.join(config.root, 'imports')).id;
    this.#config = config;
    this.#hasCompanions = hasCompanions;
  }

  /** The module for an import. A stylesheet that is an entry becomes a complete file of its own. */
  resolve(wrapper: Wrapper, isEntry = false): string {
    if (wrapper.form !== 'apply' || !this.#hasCompanions || isEntry) return this.idFor(wrapper);
    const { isScoped } = sourceFor(wrapper, this.session.store);
    return this.idFor({ ...wrapper, form: isScoped ? 'classes' : 'companion' });
  }

  /** A path beside the source, so that `manualChunks` and `preserveModules` treat it alike. */
  idFor(role: Role): string {
    const { file, id } = sourceFor(role, this.session.store);
    const name =
      role.kind === 'file'
        ? path.basename(file)
        : `${path.basename(file).replace(/\W/g, '_')}.${shortHash(id + role.kind)}.css`;
    const ending = ENDINGS[role.form] ?? role.form;
    const wrapperId = path.join(path.dirname(file), `${name.replace(/[#?]/g, '_')}.${ending}.js`);
    const keepsOwnId = role.kind !== 'composed' && isPlainCss(role.id);
    const moduleId =
      role.form !== 'companion' ? toSlashes(wrapperId) : keepsOwnId ? role.id : companionId(role);
    this.#roles.set(moduleId, role);
    return moduleId;
  }

  has(moduleId: string): boolean {
    return this.#roles.has(moduleId);
  }

  /** Frameworks that inline CSS ask for a module's text by adding `?inline` to its id. */
  resolveText(specifier: string): string | undefined {
    const [file, parameters] = splitId(specifier);
    if (!parameters.includes('inline')) return undefined;
    const query = parameters.filter((each) => !/^(?:inline|used)$/.test(each)).join('&');
    const role = this.#roles.get(query ? `${file}?${query}` : file);
    // Not with the sheets that it composes from: a later copy of those would override it.
    const isApplied = role?.form === 'companion' || role?.form === 'classes';
    return isApplied ? this.idFor({ ...role, form: 'text' }) : undefined;
  }

  sheetOf(moduleId: string): Sheet {
    return this.#sheets.get(moduleId)!;
  }

  /** The sheet that this module brings to the page, if it is such a module. */
  appliedBy(moduleId: string | null): Sheet | undefined {
    const form = this.#roles.get(moduleId ?? '')?.form;
    const isApplied = (form === 'apply' || form === 'companion') && !this.isConfined(moduleId!);
    return isApplied ? this.#sheets.get(moduleId!) : undefined;
  }

  /** The sheets that scripts name among these modules, without those that are only composed from. */
  importedBy(moduleIds: string[]): Sheet[] {
    const named = moduleIds.filter((id) => {
      const role = this.#roles.get(id);
      return role?.form === 'companion'
        ? !this.sheetOf(id).source.isScoped
        : role?.form === 'apply' || role?.form === 'classes';
    });
    return [...new Set(named.map((id) => this.sheetOf(id)))];
  }

  /** The id of the `?sheet` module of a sheet that has been loaded. */
  sheetModuleOf({ source }: Sheet): string {
    return this.idFor({ ...this.#requests.get(source.key)!, form: 'sheet' });
  }

  isCompanion(moduleId: string): boolean {
    return this.#roles.get(moduleId)?.form === 'companion';
  }

  companionAt(key: string): { id: string; sheet: Sheet } {
    return this.#companions.get(key)!;
  }

  /** False for CSS that Vite may get from elsewhere: a virtual module's plugin can still replace it. */
  isWhollyOurs(moduleId: string): boolean {
    return this.isCompanion(moduleId) && !isVirtualCss(this.#roles.get(moduleId)!);
  }

  hasOtherCss({ modules }: Rollup.RenderedChunk): boolean {
    return Object.keys(modules).some((id) => STYLESHEET.test(id) && !this.isWhollyOurs(id));
  }

  /** The id of the companion of a sheet that has been loaded. */
  companionOf({ source }: Sheet): string {
    return this.idFor({ ...this.#requests.get(source.key)!, form: 'companion' });
  }

  mustBeShipped({ source, css }: Sheet): boolean {
    const request = this.#requests.get(source.key);
    const isImported = request && this.#sheets.has(this.idFor({ ...request, form: 'companion' }));
    return !!isImported && !!css.trim() && !isVirtualCss(request);
  }

  /** True for a module that only groups lead to. */
  isConfined(moduleId: string): boolean {
    return this.#confined.has(moduleId);
  }

  scopeOf({ source }: Sheet): CssScope | undefined {
    return this.session.host.scopes.get(source.key);
  }

  /** To be called when the module graph is complete. */
  settle(context: Rollup.PluginContext): void {
    this.#confined = this.groups.confinedModules(context);
    const { importers = [], dynamicImporters = [] } = context.getModuleInfo(CLIENT_ID) ?? {};
    const isOurs = (id: string): boolean =>
      this.has(id) || this.groups.has(id) || id.startsWith('\0styleroots:');
    this.isRuntimeImported = ![...importers, ...dynamicImporters].every(isOurs);
  }

  compile(context: Rollup.PluginContext, request: StyleRequest): Promise<Sheet> {
    const { store } = this.session;
    const source = sourceFor(request, store);
    return context.meta.watchMode
      ? compileWatched(context, store, source)
      : store.get(source).catch((error: unknown) => Promise.reject(toViteError(error)));
  }

  /** What Vite is to take for a companion's CSS. Its key changes with all that the final CSS does. */
  cssOf(moduleId: string): Rollup.SourceDescription {
    const sheet = this.sheetOf(moduleId);
    const { base, build } = this.#config;
    const meta = { vite: { cssScopeTo: this.scopeOf(sheet) } };
    // The one file is written by its delivery, in an order that Vite does not know.
    if (!build.cssCodeSplit || !build.emitAssets) return { ...withoutMap(''), meta };
    const settings = [base, build.assetsDir, build.assetsInlineLimit, build.sourcemap];
    const key = digest([sheet.source.id, this.minifier.of(sheet).css, ...settings].join()).slice(
      0,
      16,
    );
    this.#companions.set(key, { id: moduleId, sheet });
    return { ...withoutMap(placeholder(key)), meta };
  }

  /** A companion's JavaScript. One with the stylesheet's own id has met every plugin already. */
  async finishCompanion(
    context: Rollup.PluginContext,
    code: string,
    moduleId: string,
  ): Promise<Rollup.TransformResult> {
    const sheet = this.sheetOf(moduleId);
    const { source } = sheet;
    const hasOwnId = this.#roles.get(moduleId)!.id === moduleId;
    const final = hasOwnId
      ? code
      : source.isScoped
        ? ''
        : await this.session.host.transformLate(context, '', source);
    // As a side effect it would draw its component into every chunk that shares a barrel with it.
    const followsExport =
      this.scopeOf(sheet) && this.hasPages && formatsOf(this.#config).join() === 'es';
    return { ...withoutMap(final), ...(followsExport && { moduleSideEffects: false }) };
  }

  async load(
    context: Rollup.PluginContext,
    moduleId: string,
    options: ExportOptions,
  ): Promise<Rollup.SourceDescription> {
    const role = this.#roles.get(moduleId)!;
    const sheet = await this.compile(context, role);
    this.#sheets.set(moduleId, sheet);
    this.#requests.set(sheet.source.key, role);
    // Its CSS enters after Vite's PostCSS. A watcher transforms it again only if this text differs.
    if (role.form === 'companion') return withoutMap(`/* ${sheet.hash} */`);

    const code = this.#codeOf(moduleId, role, sheet, options);
    if (role.form !== 'apply' && role.form !== 'classes')
      return { ...withoutMap(code), moduleSideEffects: false };
    const final = await this.session.host.transformLate(context, code, sheet.source);
    const mustStay =
      !this.scopeOf(sheet) &&
      withImports([sheet]).some(({ unit }) => unit.processed.hasGlobalRules);
    return { ...withoutMap(final), moduleSideEffects: mustStay && 'no-treeshake' };
  }

  #codeOf(moduleId: string, role: Role, sheet: Sheet, options: ExportOptions): string {
    const { form } = role;
    if (form === 'url' || form === 'inline') return `export default ${marker(form, moduleId)};`;
    if (form === 'text') return `export default ${marker('css', moduleId)};`;
    const { source, classes } = sheet;
    // As a plain string, a name could be folded into its user, and its CSS lost with its module.
    const names = (): string => classExports(classes, options, (each) => marker('text', each));
    if (form === 'apply') return source.isScoped ? names() : '';
    if (form === 'classes') {
      const companions = withComposed(role, sheet).map((each) =>
        this.idFor({ ...each, form: 'companion' }),
      );
      return companions.map((id) => `import ${literal(id)};\n`).join('') + names();
    }

    const imports = sheet.imports.map((each) => this.idFor(linkedWrapper(each.source)));
    const locals = imports.map((_, index) => `import${index}`);
    const record = { id: source.id, classes };
    const call = defineCall(record, marker('css', moduleId), locals, (each) =>
      marker('text', each),
    );
    return [
      `import { sheets } from ${literal(CLIENT_SPECIFIER)};`,
      ...imports.map((id, index) => `import ${locals[index]} from ${literal(id)};`),
      `export default /*@__PURE__*/ sheets.${call};`,
    ].join('\n');
  }
}
