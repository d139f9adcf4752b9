import { resolve } from 'node:path';
import { ComponentCatalog } from './catalog.ts';
import { findPackage } from './installed-package.ts';

export interface ComponentResolverOptions {
  /** The library as it is imported, e.g. `@acme/ui`. */
  library: string;
  /** The components' prefix in templates: `Ui` for `<UiButton>` or `<ui-button>`. */
  prefix?: string;
  /** Where the search for the installed library starts. Default: the working directory. */
  root?: string;
}

/** An item of the `resolvers` option of unplugin-vue-components. */
export interface ComponentResolver {
  type: 'component';
  resolve(name: string): { from: string; name: string; sideEffects?: string[] } | undefined;
}

/** Auto-imports each component of a Vue library from its own module, which brings its CSS. */
export function componentResolver(options: ComponentResolverOptions): ComponentResolver {
  const { library, prefix = '', root = '' } = options ?? {};
  if (typeof library !== 'string' || library === '') {
    throw new Error('componentResolver(): "library" must be the name of a package.');
  }
  // unplugin-vue-components passes names in PascalCase, so the prefix is converted to match.
  const pascalPrefix = prefix.replace(/(?:^|-)(\w?)/g, (_, letter: string) => letter.toUpperCase());
  let catalog: ComponentCatalog | undefined;

  return {
    type: 'component',
    resolve(tag) {
      const name = tag.slice(pascalPrefix.length);
      if (!tag.startsWith(pascalPrefix) || !/^[A-Z\d]/.test(name)) return undefined;
      if (!catalog) {
        const folder = findPackage(library, resolve(root));
        // With a prefix, the tag is known to be this library's. It is imported from the barrel,
        // since the bundler may find a package that `findPackage` cannot.
        if (!folder && pascalPrefix) return { from: library, name };
        if (!folder) {
          throw new Error(
            `componentResolver(): "${library}" is not installed in or above ${resolve(root)}. ` +
              'Install it, or set "root".',
          );
        }
        catalog = new ComponentCatalog(library, folder);
      }
      const found = catalog.locate(name) ?? catalog.locate(tag) ?? catalog.locateBySubpath(name);
      if (!found) return undefined;
      const { styles, ...component } = found;
      return styles.length > 0 ? { ...component, sideEffects: styles } : component;
    },
  };
}
