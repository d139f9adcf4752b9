import { join } from 'node:path';
import { toSlashes } from '../../compile/support/paths.ts';
import { readPackageJson } from '../package-json.ts';
import { packageName, publicFiles } from './installed-package.ts';
import { isScript, ModuleReader } from './module-reader.ts';

/** How to import one export of a library. */
export interface Location {
  from: string;
  name: string;
  /** Stylesheets that the barrel would have brought, and `from` does not. */
  styles: string[];
}

/** A public module's export. */
interface Offer {
  from: string;
  name: string;
  route: string[];
  /** How many exports the module has: the fewer, the less comes with it. */
  size: number;
}

/** What an installed library exports, and the smallest public module that has each name. */
export class ComponentCatalog {
  readonly #library: string;
  readonly #files: Map<string, string>;
  readonly #reader = new ModuleReader();
  readonly #offers = new Map<string, Offer>();
  /** The files that `sideEffects` names one by one. */
  readonly #mustRun: Set<string>;

  constructor(library: string, folder: string) {
    this.#library = library;
    this.#files = publicFiles(packageName(library), folder);
    const { sideEffects } = readPackageJson(join(folder, 'package.json')).data;
    const listed: unknown[] = Array.isArray(sideEffects) ? sideEffects : [];
    this.#mustRun = new Set(listed.map((item) => join(folder, String(item))));
    const barrel = this.#files.get(library);
    for (const [from, file] of this.#files) {
      if (file === barrel || !(isScript(file) || /\.(?:vue|svelte)$/.test(file))) continue;
      const exports = this.#reader.exportsOf(file);
      for (const [name, { binding, route }] of exports) {
        const best = this.#offers.get(binding);
        const offer = { from, name, route, size: exports.size };
        if (!best || (offer.size - best.size || route.length - best.route.length) < 0) {
          this.#offers.set(binding, offer);
        }
      }
    }
  }

  /** The scripts that `locate` may answer with. */
  scripts(): string[] {
    const offered = new Set([...this.#offers.values()].map(({ from }) => from));
    return [...offered].filter((from) => /\.[cm]?js$/.test(this.#files.get(from)!));
  }

  /** Where to import a name of the barrel from: the barrel itself if no smaller module has it. */
  locate(name: string): Location | undefined {
    const barrel = this.#files.get(this.#library);
    const exports = barrel ? this.#reader.exportsOf(barrel) : undefined;
    const origin = exports?.get(name);
    if (!exports || !origin) return undefined;
    const offer = this.#offers.get(origin.binding);
    // No import stands in for a module that carries its CSS inside, or has other work to do.
    const mustRun = (file: string): boolean =>
      this.#mustRun.has(file) &&
      !offer?.route.includes(file) &&
      !this.#runsOnlyForOthers(file) &&
      this.#reader.stylesOf(file).length === 0;
    // A module that takes the name from the barrel loads the barrel too.
    if (!offer || offer.route.includes(barrel!) || origin.route.some(mustRun))
      return { from: this.#library, name, styles: [] };

    const stylesOn = (route: string[]): string[] =>
      route.flatMap((file) => this.#reader.stylesOf(file));
    const brought = new Set(stylesOn(offer.route));
    const styles = [...new Set(stylesOn(origin.route))].filter((file) => !brought.has(file));
    return {
      from: offer.from,
      name: offer.name,
      styles: styles.map((file) => this.#specifierOf(file)),
    };
  }

  /** The default export of the subpath named after a component, as `date-picker` for DatePicker. */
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

  /** A barrel is listed along with a component that has to run, and has no work of its own. */
  #runsOnlyForOthers(file: string): boolean {
    const sources = [...this.#reader.exportsOf(file).values()].flatMap(({ route }) =>
      route.slice(1),
    );
    return this.#reader.onlyForwards(file) && sources.some((source) => this.#mustRun.has(source));
  }

  #specifierOf(file: string): string {
    return [...this.#files].find(([, other]) => other === file)?.[0] ?? toSlashes(file);
  }
}
