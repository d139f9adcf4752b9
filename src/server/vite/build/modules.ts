import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Rollup } from 'vite';
import { groupOnlyModules } from '../../cascade/cascade.ts';
import { shortHash } from '../../compile/support/hash.ts';
import { type Sheet, withImports } from '../../compile/link/link.ts';
import { toSlashes } from '../../compile/support/paths.ts';
import { classExports, defineCall, type ExportOptions, literal } from '../../emit/sheet-module.ts';
import { companionId, parseCompanionId, withComposed } from '../companions.ts';
import { withoutMap } from '../edits.ts';
import type { Delivery, PluginOptions } from '../options.ts';
import type { CssScope } from '../other-plugins.ts';
import {
  isPlainCss,
  isVirtualCss,
  linkedWrapper,
  sourceFor,
  splitId,
  type StyleRequest,
  type Wrapper,
} from '../requests.ts';
import type { ResolvedWrapper } from '../resolve-id.ts';
import { CLIENT_ID, CLIENT_SPECIFIER } from '../runtime.ts';
import { type Session, toViteError } from '../session.ts';
import { compileWatched } from '../watched-compile.ts';
import { BuiltCompanions } from './companions.ts';
import { BuiltGraph } from './graph.ts';
import { BuiltGroups } from './groups.ts';
import { marker } from './markers.ts';
import { Minifier } from './minifier.ts';

export const WRAPPER_FILE = /\.(?:styles|classes|sheet|url|inline|group)\.m?js$/;

/** What a module of ours does with its sheet. */
export interface Role extends StyleRequest {
  /**
   * One of a `Wrapper`'s forms, where `apply` leaves the CSS to the delivery, or one of these:
   *
   * - `companion` gives Vite the sheet's placeholder, in a link build.
   * - `classes` exports a CSS Module's names and imports its companions, in a link build.
   * - `text` is a companion's `?inline`, and `withheld` is an empty one for a group-only sheet.
   * - `blank` keeps virtual CSS in its chunk under its own id, for its plugin to fill in later.
   */
  form: Wrapper['form'] | 'companion' | 'classes' | 'text' | 'withheld' | 'blank';
}

/** The ending of each form's module id. `encode` in dev/ids.ts explains the `.mjs`. */
const ENDINGS: Partial<Record<Role['form'], string>> = {
  apply: 'styles.js',
  classes: 'classes.mjs',
  text: 'text.inline.js',
  withheld: 'withheld.inline.js',
};

/** Resolves and loads the modules that stand for one build's stylesheets. */
export class SheetModules {
  readonly session: Session;
  readonly minifier: Minifier;
  readonly groups = new BuiltGroups(this);
  readonly companions: BuiltCompanions;
  /** Maps the id of each of our modules to its role. */
  readonly roles = new Map<string, Role>();
  /** The name of the channel through which chunks send their sheets to the runtime. */
  readonly channel: string;
  /**
   * True if the app's own code imports the runtime, and so may apply the imported sheets to other
   * roots. `settle` sets it.
   */
  isRuntimeImported = false;
  /** The module graph, which `settle` sets once every module has been loaded. */
  graph!: BuiltGraph;
  /** The deliveries of all outputs, which share these modules. It is empty for a worker. */
  readonly #deliveries: Delivery[];
  readonly #sheets = new Map<string, Sheet>();
  readonly #requests = new Map<string, StyleRequest>();
  #groupOnly = new Set<string>();

  constructor(
    context: Rollup.PluginContext,
    session: Session,
    deliveries: Delivery[],
    options: PluginOptions,
  ) {
    const { config } = context.environment;
    this.session = session;
    this.minifier = new Minifier(context);
    this.channel = session.store.sourceOf(path.join(config.root, 'imports')).id;
    this.companions = new BuiltCompanions(this, config, options);
    this.#deliveries = deliveries;
  }

  /**
   * Returns the module id for an import. A stylesheet that is an entry gets no companion, since
   * `Output` writes it as a complete file.
   */
  resolve({ scope, ...wrapper }: ResolvedWrapper, isEntry = false): string {
    if (scope) this.session.host.scopes.set(sourceFor(wrapper, this.session.store).key, scope);
    if (wrapper.form !== 'apply' || !this.#deliveries.includes('link') || isEntry)
      return this.idFor(wrapper);
    const { isScoped } = sourceFor(wrapper, this.session.store);
    return this.idFor({ ...wrapper, form: isScoped ? 'classes' : 'companion' });
  }

  /**
   * Registers a role, and returns its module's id. That is a path beside the stylesheet, so that
   * `manualChunks` and `preserveModules` treat the module as they would the stylesheet.
   */
  idFor(role: Role): string {
    const { file, id } = sourceFor(role, this.session.store);
    const name =
      role.kind === 'file'
        ? path.basename(file)
        : `${path.basename(file).replace(/\W/g, '_')}.${shortHash(id + role.kind)}.css`;
    const ending = ENDINGS[role.form] ?? `${role.form}.js`;
    const wrapperId = path.join(path.dirname(file), `${name.replace(/[#?]/g, '_')}.${ending}`);
    const keepsOwnId = role.kind !== 'composed' && isPlainCss(role.id);
    const isCss = role.form === 'companion' || role.form === 'blank';
    const moduleId = !isCss ? toSlashes(wrapperId) : keepsOwnId ? role.id : companionId(role);
    this.roles.set(moduleId, role);
    return moduleId;
  }

  roleOf(moduleId: string): Role | undefined {
    return this.roles.get(moduleId);
  }

  has(moduleId: string): boolean {
    return this.roles.has(moduleId);
  }

  /**
   * Resolves a specifier that a framework has made from one of our ids. The framework may add
   * `?inline` to get the text, and may use an id from the client's build in the server's.
   */
  resolveOwnId(specifier: string, client: SheetModules | undefined): string | undefined {
    const [file, parameters] = splitId(specifier);
    const query = parameters.filter((each) => !/^(?:inline|used)$/.test(each)).join('&');
    const id = query ? `${file}?${query}` : file;
    const companion = path.isAbsolute(specifier) ? parseCompanionId(specifier) : undefined;
    // Give no text for a group-only sheet, since the framework would inline it into the page.
    if (
      (companion?.form === 'inline' || parameters.includes('used')) &&
      client?.isGroupOnly(id) &&
      client.has(id)
    )
      return this.idFor({ ...client.roleOf(id)!, form: 'withheld' });
    if (companion && existsSync(splitId(companion.request.id)[0])) {
      const form = companion.form === 'inline' ? 'text' : 'companion';
      return this.idFor({ ...companion.request, form });
    }
    const role = parameters.includes('inline') ? this.roles.get(id) : undefined;
    // Use `text`, which omits the sheets that this one composes from. If each user repeated those,
    // a later copy would override an earlier user's rules.
    const isApplied = role?.form === 'companion' || role?.form === 'classes';
    return isApplied ? this.idFor({ ...role, form: 'text' }) : undefined;
  }

  sheetOf(moduleId: string): Sheet {
    return this.#sheets.get(moduleId)!;
  }

  /** Returns the sheet that this module applies to the page, if any. */
  appliedBy(moduleId: string | null): Sheet | undefined {
    const form = this.roles.get(moduleId ?? '')?.form;
    const isApplied = (form === 'apply' || form === 'companion') && !this.isGroupOnly(moduleId!);
    return isApplied ? this.#sheets.get(moduleId!) : undefined;
  }

  /**
   * Returns the sheets that scripts import among these modules, but not those only composed from.
   */
  importedBy(moduleIds: string[]): Sheet[] {
    const named = moduleIds.filter((id) => {
      const role = this.roles.get(id);
      return role?.form === 'companion'
        ? !this.sheetOf(id).source.isScoped
        : role?.form === 'apply' || role?.form === 'classes';
    });
    return [...new Set(named.map((id) => this.sheetOf(id)))];
  }

  /** Returns the id of the module in the given form for a sheet that has been loaded. */
  idOf({ source }: Sheet, form: Role['form']): string {
    return this.idFor({ ...this.#requests.get(source.key)!, form });
  }

  /** Returns true for a module that is reached only through `?styles` imports. */
  isGroupOnly(moduleId: string): boolean {
    return this.#groupOnly.has(moduleId);
  }

  scopeOf({ source }: Sheet): CssScope | undefined {
    return this.session.host.scopes.get(source.key);
  }

  /**
   * Sets `graph`, `isRuntimeImported` and the group-only modules. Call it when all modules are
   * loaded.
   */
  settle(context: Rollup.PluginContext): void {
    const graph = (this.graph = new BuiltGraph(context, this.groups.scripts));
    this.#groupOnly = groupOnlyModules(graph, graph.entries, graph.groupScripts);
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

  async load(
    context: Rollup.PluginContext,
    moduleId: string,
    options: ExportOptions,
  ): Promise<Rollup.SourceDescription> {
    const role = this.roles.get(moduleId)!;
    if (role.form === 'blank') return withoutMap('');
    if (role.form === 'withheld') return withoutMap('export default "";');
    const sheet = await this.compile(context, role);
    this.#sheets.set(moduleId, sheet);
    this.#requests.set(sheet.source.key, role);
    // Load a companion as a comment, since `cssOf` gives its CSS after Vite's PostCSS has run. The
    // hash is there because a watcher transforms a module again only if its loaded text differs.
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
    // Export class names as markers. The bundler could inline a plain string into its user, and
    // then drop this module and its CSS.
    const names = (): string => classExports(classes, options, (each) => marker('text', each));
    if (form === 'apply' && isVirtualCss(role) && this.#deliveries.includes('import'))
      return `import ${literal(this.idFor({ ...role, form: 'blank' }))};`;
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
