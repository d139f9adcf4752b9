import type { ResolvedConfig, ResolveFn } from 'vite';
import type { Reference } from '../compile/resolve/file-rules.ts';
import type { BundlerResolver } from '../compile/resolve/resolver.ts';
import { toSlashes } from '../compile/support/paths.ts';

type Options = Parameters<ResolvedConfig['createResolver']>[0];

const MODE = 'development|production';
const stylesheets = (extensions: string[], fields: string[]): Options => ({
  extensions,
  mainFields: fields,
  conditions: [...fields, MODE],
  tryIndex: false,
  preferRelative: true,
});
const CSS = stylesheets(['.css'], ['style']);
const LESS = stylesheets(['.less', '.css'], ['less', 'style']);
const SASS = {
  ...stylesheets(['.scss', '.sass', '.css'], ['sass', 'style']),
  tryIndex: true,
  tryPrefix: '_',
  skipMainField: true,
} as Options;

/** Repeats the options of Vite's own CSS resolvers, in the order in which Vite tries them. */
const OPTIONS: Record<Reference, Options[]> = {
  use: [SASS],
  import: [SASS],
  sheet: [CSS, SASS, LESS],
  asset: [{ extensions: [], tryIndex: false, preferRelative: true }],
};

/** Returns a resolver that asks Vite, so that every `resolve.*` option applies in stylesheets. */
export function viteResolver(config: ResolvedConfig): BundlerResolver {
  const resolvers = new Map<Options, ResolveFn>();
  return {
    configFiles: config.resolve.tsconfigPaths ? ['tsconfig.json'] : [],
    forget: () => resolvers.clear(),
    async resolve(specifier, importer, as) {
      for (const options of OPTIONS[as]) {
        if (!resolvers.has(options)) resolvers.set(options, config.createResolver(options));
        // Vite throws for a path that a package does not export. Treat that as not found, since the
        // compiler has other ways to look for it.
        const id = await resolvers.get(options)!(toSlashes(specifier), toSlashes(importer)).catch(
          () => undefined,
        );
        if (id) return id;
      }
      return undefined;
    },
  };
}
