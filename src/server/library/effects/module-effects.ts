import { extname } from 'node:path';
import { isFile } from '../../compile/resolve/workspace.ts';
import type { PluginContext } from '../bundler.ts';
import { isStylesheet } from '../stylesheet.ts';
import { actionsOfLoading, actionsOfRunning, EFFECT, type Action } from './actions.ts';
import { isHarmlessExport, isHarmlessGlobal, isHarmlessModule } from './harmless.ts';
import { isFunction, pathOf, unwrap, type Node } from './nodes.ts';
import { Script, type Imported } from './script.ts';

/** Deeper calls, and so recursive ones, count as effects. */
const MAX_CALL_DEPTH = 8;

/** Dependencies and what plugins generate answer for themselves; stylesheets go with their users. */
function isLibraryScript(id: string): boolean {
  if (id.startsWith('\0') || /[\\/]node_modules[\\/]/.test(id) || isStylesheet(id)) return false;
  return isFile(id.replace(/\?.*/s, ''));
}

/**
 * The library's modules that do more, when they are loaded, than define what they export. Whatever
 * is not known to be harmless counts: a needless entry costs bytes, and a missing one breaks an app.
 */
export async function findModulesWithEffects(context: PluginContext): Promise<Set<string>> {
  const judge = new Judge(context);
  const found = new Set<string>();
  for (const id of context.getModuleIds()) {
    const isBundled = typeof context.getModuleInfo(id)?.code === 'string';
    if (isBundled && isLibraryScript(id) && !(await judge.isHarmless(id))) found.add(id);
  }
  return found;
}

class Judge {
  readonly #context: PluginContext;
  readonly #scripts = new Map<string, Script | undefined>();

  constructor(context: PluginContext) {
    this.#context = context;
  }

  async isHarmless(id: string): Promise<boolean> {
    const script = this.#read(id);
    if (!script) return false;
    for (const source of script.passedOn) {
      if (isStylesheet(source) || isHarmlessModule(source)) continue;
      // The library's own scripts are judged one by one.
      const target = await this.#resolve(source, script);
      if (!target || !(isLibraryScript(target) || isStylesheet(target))) return false;
    }
    return this.#areHarmless(actionsOfLoading(script), script, 0);
  }

  /** Undefined for a module that cannot be parsed. */
  #read(id: string): Script | undefined {
    if (this.#scripts.has(id)) return this.#scripts.get(id);
    const code = this.#context.getModuleInfo(id)?.code ?? '';
    // Rolldown takes out types and JSX, and reads JSON, only after the plugins have run.
    const options = { jsx: true, lang: /^\.[cm]?ts$/.test(extname(id)) ? 'ts' : 'tsx' };
    let script: Script | undefined;
    try {
      script = new Script(id, code, this.#context.parse(code, options) as Node);
    } catch {
      if (extname(id) === '.json') script = new Script(id, '', this.#context.parse('') as Node);
    }
    this.#scripts.set(id, script);
    return script;
  }

  /** Undefined for a module that stays outside the bundle. */
  async #resolve(source: string, importer: Script): Promise<string | undefined> {
    const resolved = await this.#context.resolve(source, importer.id);
    return resolved && !resolved.external ? resolved.id : undefined;
  }

  async #areHarmless(actions: Iterable<Action>, script: Script, depth: number): Promise<boolean> {
    for (const action of actions) {
      if (action === EFFECT || !(await this.#canCall(action, script, depth + 1))) return false;
    }
    return true;
  }

  async #canCall(callee: Node, script: Script, depth: number): Promise<boolean> {
    if (depth > MAX_CALL_DEPTH) return false;
    const node = unwrap(callee);
    if (isFunction(node)) return this.#areHarmless(actionsOfRunning(script, node), script, depth);
    const path = pathOf(node);
    if (!path) return false;

    const [name, ...members] = path as [string, ...string[]];
    const imported = script.imports.get(name);
    if (imported) {
      if (members.length === 0) return this.#canCallImport(imported, script, depth);
      // As in `React.memo`.
      const isWhole = imported.name === '*' || imported.name === 'default';
      return isWhole && isHarmlessExport(imported.source, members.join('.'));
    }
    if (!script.values.has(name)) return isHarmlessGlobal(path.join('.'));
    const value = script.values.get(name);
    return !!value && members.length === 0 && this.#canCall(value, script, depth + 1);
  }

  async #canCallImport(
    { source, name }: Imported,
    script: Script,
    depth: number,
  ): Promise<boolean> {
    if (isHarmlessExport(source, name)) return true;
    const id = depth <= MAX_CALL_DEPTH && (await this.#resolve(source, script));
    const other = id && isLibraryScript(id) && this.#read(id);
    const target = other && other.exports.get(name);
    if (!target) return false;
    return 'type' in target
      ? this.#canCall(target, other, depth)
      : this.#canCallImport(target, other, depth + 1);
  }
}
