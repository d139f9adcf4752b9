// This folder serves apps that use a component library. `ComponentCatalog` reads the installed
// package, takes a name that its barrel exports, and returns the smallest public module with that
// export. `directImports` and `componentResolver` import from there, so other components' CSS is
// not loaded.
import { join } from 'node:path';
import { toSlashes } from '../../compile/support/paths.ts';
import { readPackageJson } from '../package-json.ts';
import { packageName, publicFiles } from './installed-package.ts';
import { isScript, ModuleReader } from './module-reader.ts';

/** How to import one export of a library. */
export interface Location {
  from: string;
  name: string;
  /**
   * Stylesheets to import as well: the barrel loads them on the way to the export, and `from` does
   * not.
   */
  styles: string[];
}

/** One export of a public module, which could be imported in place of the barrel's. */
interface Candidate {
  from: string;
  name: string;
  route: string[];
  /** How many exports the module has. The module with the fewest is taken to load the least. */
  size: number;
}

/** What an installed library exports, and the smallest public module that has each name. */
export class ComponentCatalog {
  readonly #library: string;
  readonly #files: Map<string, string>;
  readonly #reader = new ModuleReader();
  readonly #bestByBinding = new Map<string, Candidate>();
  /** The paths in the package's `sideEffects`. Globs are not expanded, so they match no file. */
  readonly #sideEffectFiles: Set<string>;

  constructor(library: string, folder: string) {
    this.#library = library;
    this.#files = publicFiles(packageName(library), folder);
    const { sideEffects } = readPackageJson(join(folder, 'package.json')).data;
    const listed: unknown[] = Array.isArray(sideEffects) ? sideEffects : [];
    this.#sideEffectFiles = new Set(listed.map((item) => join(folder, String(item))));
    const barrel = this.#files.get(library);
    for (const [from, file] of this.#files) {
      if (file === barrel || !(isScript(file) || /\.(?:vue|svelte)$/.test(file))) continue;
      const exports = this.#reader.exportsOf(file);
      for (const [name, { binding, route }] of exports) {
        const best = this.#bestByBinding.get(binding);
        const candidate = { from, name, route, size: exports.size };
        if (!best || (candidate.size - best.size || route.length - best.route.length) < 0) {
          this.#bestByBinding.set(binding, candidate);
        }
      }
    }
  }

  /**
   * Returns the specifiers of the JavaScript modules that `locate` may choose, for pre-bundling.
   */
  scripts(): string[] {
    const specifiers = new Set([...this.#bestByBinding.values()].map(({ from }) => from));
    return [...specifiers].filter((from) => /\.[cm]?js$/.test(this.#files.get(from)!));
  }

  /**
   * Returns where to import the barrel's export `name` from. That is the barrel itself if no
   * smaller module can replace it, and undefined if the barrel has no such export.
   */
  locate(name: string): Location | undefined {
    const barrel = this.#files.get(this.#library);
    const exports = barrel ? this.#reader.exportsOf(barrel) : undefined;
    const origin = exports?.get(name);
    if (!exports || !origin) return undefined;
    const candidate = this.#bestByBinding.get(origin.binding);
    // A direct import skips the modules between the barrel and the component. Their CSS imports can
    // be repeated in `styles`, but CSS inside their code, or any other side effect, would be lost.
    const losesSideEffect = (file: string): boolean =>
      this.#sideEffectFiles.has(file) &&
      !candidate?.route.includes(file) &&
      !this.#runsOnlyForOthers(file) &&
      this.#reader.stylesOf(file).length === 0;
    // A module that takes the name from the barrel loads the barrel too.
    if (!candidate || candidate.route.includes(barrel!) || origin.route.some(losesSideEffect))
      return { from: this.#library, name, styles: [] };

    const stylesOn = (route: string[]): string[] =>
      route.flatMap((file) => this.#reader.stylesOf(file));
    const brought = new Set(stylesOn(candidate.route));
    const styles = [...new Set(stylesOn(origin.route))].filter((file) => !brought.has(file));
    return {
      from: candidate.from,
      name: candidate.name,
      styles: styles.map((file) => this.#specifierOf(file)),
    };
  }

  /**
   * Finds a component by the subpath that is named after it, such as `date-picker` for DatePicker.
   * It takes the export with the component's name, or else the default export.
   */
  locateBySubpath(component: string): Location | undefined {
    for (const [from, file] of this.#files) {
      if (!from.startsWith(`${this.#library}/`)) continue;
      const last = from.slice(from.lastIndexOf('/') + 1).replace(/[-_]/g, '');
      if (last.toLowerCase() !== component.toLowerCase()) continue;
      const name = [component, 'default'].find((key) => this.#reader.exportsOf(file).has(key));
      if (name) return { from, name, styles: [] };
    }
    return undefined;
  }

  /**
   * True if `file` only re-exports, and one of its sources is in `sideEffects`. Such a barrel is
   * listed there for that source's sake, and has no effect of its own.
   */
  #runsOnlyForOthers(file: string): boolean {
    const sources = [...this.#reader.exportsOf(file).values()].flatMap(({ route }) =>
      route.slice(1),
    );
    return (
      this.#reader.onlyForwards(file) && sources.some((source) => this.#sideEffectFiles.has(source))
    );
  }

  #specifierOf(file: string): string {
    return [...this.#files].find(([, other]) => other === file)?.[0] ?? toSlashes(file);
  }
}
