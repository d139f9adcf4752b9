// `styleroots/library` has the tools for component libraries. `library()` is a bundler plugin that
// takes glob entries, mirrors the source tree in the output, and can maintain package.json.
// `directImports()` and `componentResolver()` are for apps that use such a library: they import
// each component from its own module, so that only its CSS loads.
export {
  componentResolver,
  type ComponentResolverOptions,
} from './consumers/component-resolver.ts';
export { directImports, type DirectImportsOptions } from './consumers/direct-imports.ts';
export type { LibraryOptions } from './options.ts';
export { library, library as default } from './plugin.ts';
