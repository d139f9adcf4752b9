// This folder finds the library's modules that have side effects, for package.json's `sideEffects`.
// It parses the code of each module in the bundler's graph, follows the calls that loading it
// makes, and returns the ids of those that are not known to be harmless.
import { extname } from 'node:path';
import { isFile } from '../../compile/resolve/workspace.ts';
import type { PluginContext } from '../bundler.ts';
import { isStylesheet } from '../stylesheet.ts';
import { actionsOfLoading, actionsOfRunning, EFFECT, type Action } from './actions.ts';
import { isHarmlessExport, isHarmlessGlobal, isHarmlessModule } from './harmless.ts';
import { isFunction, pathOf, unwrap, type Node } from './nodes.ts';
import { Script, type Imported } from './script.ts';

/** Calls are followed this deep. A deeper call, and so any recursive one, counts as an effect. */
const MAX_CALL_DEPTH = 8;

/**
 * True for the library's own script files, which are the only modules that are analysed. It is
 * false for dependencies, virtual modules and stylesheets.
 */
function isLibraryScript(id: string): boolean {
  if (id.startsWith('\0') || /[\\/]node_modules[\\/]/.test(id) || isStylesheet(id)) return false;
  return isFile(id.replace(/\?.*/s, ''));
}

/**
 * Returns the library's modules that do more, when they are loaded, than define their exports.
 * Whatever is not known to be harmless counts: a needless entry in `sideEffects` costs bytes, but a
 * missing one breaks an app.
 */
export async function findModulesWithEffects(context: PluginContext): Promise<Set<string>> {
  const analyser = new EffectAnalyser(context);
  const found = new Set<string>();
  for (const id of context.getModuleIds()) {
    const isBundled = typeof context.getModuleInfo(id)?.code === 'string';
    if (isBundled && isLibraryScript(id) && !(await analyser.isHarmless(id))) found.add(id);
  }
  return found;
}

/** Decides whether loading a module is harmless, following its calls into the library's modules. */
class EffectAnalyser {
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
      // Loading another of the library's scripts is harmless here, since that one is checked by
      // itself. Loading a dependency counts as an effect.
      const target = await this.#resolve(source, script);
      if (!target || !(isLibraryScript(target) || isStylesheet(target))) return false;
    }
    return this.#areHarmless(actionsOfLoading(script), script, 0);
  }

  /** Parses a module once. Returns undefined if it cannot be parsed. */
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

  /** Resolves an import to a module id. Returns undefined if it is external or not found. */
  async #resolve(source: string, importer: Script): Promise<string | undefined> {
    const resolved = await this.#context.resolve(source, importer.id);
    return resolved && !resolved.external ? resolved.id : undefined;
  }

  async #areHarmless(actions: Iterable<Action>, script: Script, depth: number): Promise<boolean> {
    for (const action of actions) {
      if (action === EFFECT || !(await this.#isHarmlessCall(action, script, depth + 1)))
        return false;
    }
    return true;
  }

  async #isHarmlessCall(callee: Node, script: Script, depth: number): Promise<boolean> {
    if (depth > MAX_CALL_DEPTH) return false;
    const node = unwrap(callee);
    if (isFunction(node)) return this.#areHarmless(actionsOfRunning(script, node), script, depth);
    const path = pathOf(node);
    if (!path) return false;

    const [name, ...members] = path as [string, ...string[]];
    const imported = script.imports.get(name);
    if (imported) {
      if (members.length === 0) return this.#isHarmlessImportedCall(imported, script, depth);
      // The callee is a member of a default or namespace import, such as `React.memo`.
      const isWhole = imported.name === '*' || imported.name === 'default';
      return isWhole && isHarmlessExport(imported.source, members.join('.'));
    }
    if (!script.values.has(name)) return isHarmlessGlobal(path.join('.'));
    const value = script.values.get(name);
    return !!value && members.length === 0 && this.#isHarmlessCall(value, script, depth + 1);
  }

  async #isHarmlessImportedCall(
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
      ? this.#isHarmlessCall(target, other, depth)
      : this.#isHarmlessImportedCall(target, other, depth + 1);
  }
}
