import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import MagicString, { type SourceMap } from 'magic-string';
import { isDependency } from '../../compile/support/paths.ts';
import { isImportDeclaration, type Program } from '../../emit/syntax.ts';
import type { BundlerPlugin, PluginContext, ViteConfig } from '../bundler.ts';
import { ComponentCatalog } from './catalog.ts';
import { findPackage } from './installed-package.ts';
import { splitImport } from './split-import.ts';

export interface DirectImportsOptions {
  /** The barrel as it is imported, e.g. `@acme/ui`. */
  library: string;
}

interface UserConfig {
  root?: string;
  optimizeDeps?: { exclude?: string[] };
}

/**
 * Turns named imports of a library's barrel into imports of the modules that hold them, so that
 * no other component or its CSS is loaded, even where nothing is tree-shaken.
 */
export function directImports(options: DirectImportsOptions): BundlerPlugin {
  const library: unknown = options?.library;
  if (typeof library !== 'string' || library === '') {
    throw new Error('directImports(): "library" must be the name of a package.');
  }
  const mentions = [`from"${library}"`, `from'${library}'`];
  const catalogs = new Map<string, ComponentCatalog>();
  let root = resolve();

  const catalogFor = (importer: string): ComponentCatalog | undefined => {
    const folder = findPackage(library, isAbsolute(importer) ? dirname(importer) : root);
    if (folder && !catalogs.has(folder))
      catalogs.set(folder, new ComponentCatalog(library, folder));
    return catalogs.get(folder ?? '');
  };

  const plugin = {
    name: 'styleroots:direct-imports',
    // The plugin runs late, when Vite has turned components and TypeScript into JavaScript.
    enforce: 'post',
    // Has Vite pre-bundle the components' modules. Its dependency scan sees only the barrel, so it
    // would otherwise reload the page when it first meets one of them.
    config(config: UserConfig, { command }: { command: string }): object | null {
      const isExcluded = (name: string): boolean => `${library}/`.startsWith(`${name}/`);
      if (config.optimizeDeps?.exclude?.some(isExcluded)) return null;
      const folder = command === 'serve' && findPackage(library, resolve(config.root ?? ''));
      if (!folder || !isDependency(realpathSync(folder))) return null;
      return { optimizeDeps: { include: new ComponentCatalog(library, folder).scripts() } };
    },
    configResolved(config: ViteConfig): void {
      root = config.root;
    },
    buildStart: () => catalogs.clear(),
    watchChange(file: string): void {
      for (const folder of catalogs.keys())
        if (resolve(file).startsWith(folder)) catalogs.delete(folder);
    },

    transform(
      this: PluginContext,
      code: string,
      id: string,
    ): { code: string; map: SourceMap } | null {
      if (!code.includes(library)) return null;
      const compact = code.replace(/\s+/g, '');
      if (!mentions.some((mention) => compact.includes(mention))) return null;
      const [file = id] = id.split('?');
      const program = parse(this, code, file);
      const imports = program?.body.filter(isImportDeclaration) ?? [];

      const result = new MagicString(code);
      for (const node of imports.filter(({ source }) => source.value === library)) {
        const catalog = catalogFor(file);
        if (!catalog) {
          this.warn(
            `"${library}" is in no node_modules above ${file}, so its imports stay as they are.`,
          );
          return null;
        }
        const statements = splitImport(code, node, (name) => catalog.locate(name));
        if (statements) result.update(node.start, node.end, statements);
      }
      if (!result.hasChanged()) return null;
      return { code: result.toString(), map: result.generateMap({ hires: 'boundary' }) };
    },
  };
  return plugin;
}

/**
 * Parses a module, or returns undefined if it cannot. Rolldown hands plugins TypeScript and JSX as
 * written, so both are allowed: `lang` is Rolldown's option, and `jsx` is Rollup's.
 */
function parse(context: PluginContext, code: string, file: string): Program | undefined {
  const lang = /\.[cm]?ts$/.test(file) ? 'ts' : 'tsx';
  try {
    return context.parse(code, { lang, jsx: true }) as Program;
  } catch {
    if (/\.(?:[cm]?[jt]sx?|vue|svelte)$/.test(file)) {
      context.warn(
        `${file} is not JavaScript yet. Put directImports() after the plugin that compiles it.`,
      );
    }
    return undefined;
  }
}
