export {
  componentResolver,
  type ComponentResolverOptions,
} from './consumers/component-resolver.ts';
export { directImports, type DirectImportsOptions } from './consumers/direct-imports.ts';
export type { LibraryOptions } from './options.ts';
export { library, library as default } from './plugin.ts';
