import { existsSync } from 'node:fs';
import path from 'node:path';
import type { ResolvedConfig, Rollup } from 'vite';
import { type MappedCss, lineMap, type StepMap } from '../compile/css/mapped-css.ts';
import type { Inputs } from '../compile/read/inputs.ts';
import { toSlashes } from '../compile/support/paths.ts';
import type { Host, HostStep } from '../compile/settings.ts';
import { type SheetSource, viteIdOf } from '../compile/read/source.ts';
import { messageOf, StyleError } from '../compile/errors/style-error.ts';
import { admitsCode, admitsId } from './hook-filter.ts';
import {
  type CssScope,
  type Hook,
  type HookResult,
  type StylesheetHooks,
  stylesheetHooks,
} from './other-plugins.ts';
import { splitId, STYLESHEET } from './requests.ts';
import { resolveFile } from './resolve-id.ts';

const isServer = ({ environment }: Rollup.PluginContext): boolean =>
  environment.config.consumer === 'server';

/** Lets the user's other plugins load and transform a stylesheet, as Vite would have. */
export class ViteHost implements Host {
  /** Holds the `cssScopeTo` that another plugin has set for a stylesheet, by source key. */
  readonly scopes = new Map<string, CssScope>();
  readonly #config: ResolvedConfig;
  readonly #userPluginNames: Set<string>;
  readonly #hooks = new WeakMap<object, StylesheetHooks>();
  /**
   * Holds the context that last requested each plugin-supplied stylesheet, by source key. A plugin
   * may know a style block only in the environment that compiled its component.
   */
  readonly #requestContexts = new Map<string, Rollup.PluginContext>();
  /** Lists the files that have had a style block, so that `load` can tell a deleted one. */
  readonly #components = new Set<string>();
  #context!: Rollup.PluginContext;
  #preprocessing?: ResolvedConfig;

  constructor(config: ResolvedConfig, pluginNames: Set<string>) {
    this.#config = config;
    this.#userPluginNames = pluginNames;
  }

  /**
   * Sets the context in which other plugins' hooks run, and must be called before compiling. A
   * sheet is compiled once for all environments, so a browser's context is preferred to a server's.
   * Only the `load` hooks for `source` run in the context that is given with it.
   */
  enter(context: Rollup.PluginContext, source?: SheetSource): void {
    if (source?.request) this.#requestContexts.set(source.key, context);
    if (!this.#context || !isServer(context) || isServer(this.#context)) this.#context = context;
  }

  async resolve(specifier: string, importer: string): Promise<string | undefined> {
    const resolved = await resolveFile(this.#context, specifier, toSlashes(importer)).catch(
      () => null,
    );
    return resolved ? splitId(resolved.id)[0] : undefined;
  }

  /**
   * Runs other plugins' `load` hooks, and the `transform` hooks that precede `vite:css`. Returns
   * undefined if none supplies or changes the text.
   */
  async load(source: SheetSource, inputs: Inputs): Promise<string | undefined> {
    const id = viteIdOf(source);
    const requestContext = this.#requestContexts.get(source.key) ?? this.#context;
    let text: string | undefined;
    // A page may still hold the style block of a component that has been deleted.
    if (source.request && existsSync(source.file)) this.#components.add(source.file);
    else if (source.request && this.#components.has(source.file)) return '';
    for (const hook of this.#hooksIn(requestContext).load.filter(({ filter }) =>
      admitsId(filter, id),
    ))
      text ??= (await this.#call(hook, [id], source, inputs, requestContext))?.code;
    // A page may also hold a style block that has since been removed from its component.
    if (text === undefined && source.request && !STYLESHEET.test(source.file)) return '';

    for (const hook of this.#hooksIn().before.filter(({ filter }) => admitsId(filter, id))) {
      const code = text ?? inputs.readText(source.file);
      if (!admitsCode(hook.filter, code)) continue;
      const changed = (await this.#call(hook, [code, id], source, inputs))?.code ?? code;
      if (changed !== code) text = changed;
    }
    return text;
  }

  /** Has Vite compile a language that our compiler does not, such as Less or Stylus. */
  async preprocess(text: string, source: SheetSource, inputs: Inputs): Promise<MappedCss> {
    if (/^p(?:ost)?css$/.test(source.language)) return { css: text, maps: [] };
    const { preprocessCSS } = await import('vite');
    this.#preprocessing ??= forPreprocessingOnly(this.#config);
    try {
      const { code, map, deps } = await preprocessCSS(text, viteIdOf(source), this.#preprocessing);
      for (const file of deps ?? []) inputs.use(path.resolve(file));
      return { css: code, maps: [toStepMap(map as HookResult['map'], code, source)] };
    } catch (error) {
      const fault = toStyleError(error, source, '');
      inputs.depend(fault.file);
      throw fault;
    }
  }

  async transform(
    step: HostStep,
    draft: MappedCss,
    source: SheetSource,
    inputs: Inputs,
  ): Promise<MappedCss> {
    const { id, hooks } = this.#transformsAt(step, source);
    if (source.request && !draft.css.trim()) return draft;
    let current = draft;
    for (const hook of hooks) {
      if (!admitsCode(hook.filter, current.css)) continue;
      const { code, map } = (await this.#call(hook, [current.css, id], source, inputs)) ?? {};
      if (code !== undefined && code !== current.css)
        current = { css: code, maps: [...current.maps, toStepMap(map, code, source)] };
    }
    return current;
  }

  mayTransform(source: SheetSource, step: HostStep): boolean {
    return this.#transformsAt(step, source).hooks.length > 0;
  }

  hasLateHooks(context: Rollup.PluginContext): boolean {
    return this.#hooksIn(context).late.length > 0;
  }

  /**
   * Runs the `transform` hooks that follow `vite:css-post` on a wrapper's JavaScript. They get the
   * stylesheet's own id, as they would with Vite alone.
   */
  async transformLate(
    context: Rollup.PluginContext,
    code: string,
    source: SheetSource,
  ): Promise<string> {
    const id = viteIdOf(source);
    const options = { ssr: isServer(context), moduleType: 'js' };
    let current = code;
    for (const { filter, handler } of this.#hooksIn(context).late) {
      if (!admitsId(filter, id, 'js') || !admitsCode(filter, current)) continue;
      const result = await handler.call(context, current, id, options);
      current = (typeof result === 'string' ? result : result?.code?.toString()) ?? current;
    }
    return current;
  }

  #transformsAt(step: HostStep, source: SheetSource): { id: string; hooks: Hook[] } {
    const { before, after } = this.#hooksIn();
    const id = viteIdOf(source);
    if (step === 'processed')
      return { id, hooks: after.filter(({ filter }) => admitsId(filter, id)) };
    // Offer the preprocessor's output, under a `.css` id, to plugins that accept only plain CSS,
    // such as Tailwind.
    const asCss = `${toSlashes(source.file)}.css`;
    const wantsCss = ({ filter }: Hook): boolean =>
      source.language !== 'css' && !admitsId(filter, id) && admitsId(filter, asCss);
    return { id: asCss, hooks: before.filter(wantsCss) };
  }

  #hooksIn({ environment } = this.#context): StylesheetHooks {
    if (!this.#hooks.has(environment))
      this.#hooks.set(environment, stylesheetHooks(environment.plugins, this.#userPluginNames));
    return this.#hooks.get(environment)!;
  }

  /**
   * Calls another plugin's hook with a context that records its watched files in `inputs`, and
   * turns its errors into `StyleError`s.
   */
  async #call(
    hook: Hook,
    values: string[],
    source: SheetSource,
    inputs: Inputs,
    context = this.#context,
  ): Promise<HookResult | undefined> {
    const own: Record<PropertyKey, unknown> = {
      addWatchFile: (file: string) => file.includes('\0') || inputs.depend(path.resolve(file)),
      getCombinedSourcemap: () => ({ version: 3, sources: [], names: [], mappings: '' }),
      error(error: string | object): never {
        throw typeof error === 'string' ? new Error(error) : error;
      },
    };
    const self = new Proxy(context, {
      get(target, name) {
        const value: unknown = Object.hasOwn(own, name) ? own[name] : Reflect.get(target, name);
        return typeof value === 'function' ? value.bind(target) : value;
      },
    });
    try {
      const options = { ssr: isServer(context), moduleType: 'css' };
      const given = await hook.handler.call(self, ...values, options);
      const result = typeof given === 'string' ? { code: given } : (given ?? undefined);
      const scope = result?.meta?.vite?.cssScopeTo;
      if (scope) this.scopes.set(source.key, scope);
      return result && { ...result, code: result.code?.toString() };
    } catch (error) {
      throw toStyleError(error, source, `${hook.plugin}: `);
    }
  }
}

/**
 * Returns a config with which `preprocessCSS` makes a source map, and skips PostCSS and CSS
 * Modules, which our compiler runs.
 */
function forPreprocessingOnly(config: ResolvedConfig): ResolvedConfig {
  const css = { modules: false, postcss: {}, transformer: 'postcss', devSourcemap: true } as const;
  const client = config.environments.client!;
  const dev = { ...client.dev, sourcemap: { js: false, css: true } };
  return {
    ...config,
    css: { ...config.css, ...css },
    environments: { client: { ...client, dev } },
  };
}

function toStepMap(given: HookResult['map'], css: string, { file }: SheetSource): StepMap {
  const map =
    typeof given === 'string' ? (JSON.parse(given) as Exclude<typeof given, string>) : given;
  const { sources = [], mappings } = (map ?? {}) as { sources?: string[]; mappings?: string };
  if (!mappings || typeof mappings !== 'string') return lineMap(css, file);
  const files = sources.map((each) => path.resolve(path.dirname(file), splitId(each ?? '')[0]));
  return { sources: files.length > 1 ? files : [file], mappings };
}

function toStyleError(error: unknown, source: SheetSource, prefix: string): StyleError {
  if (error instanceof StyleError) return error;
  const { loc, message = messageOf(error) } = Object(error) as Rollup.RollupError;
  const file = loc?.file && path.isAbsolute(loc.file) ? splitId(loc.file)[0] : source.file;
  const column = loc?.column === undefined ? undefined : loc.column + 1;
  return new StyleError('plugin', prefix + message, { file, line: loc?.line, column });
}
