// The parts of the plugin API that Vite, Rollup and Rolldown share. They are typed here, and not
// imported, because a user may have any one of the three installed.

/** A plugin for Vite, Rollup and Rolldown. Its hooks are not public. */
export interface BundlerPlugin {
  name: string;
}

export interface PluginContext {
  meta: { watchMode: boolean };
  warn(message: string): void;
  parse(code: string, options?: object): unknown;
  resolve(source: string, importer: string): Promise<{ id: string; external: unknown } | null>;
  getModuleIds(): Iterable<string>;
  getModuleInfo(id: string): { code: string | null } | null;
  addWatchFile(file: string): void;
  emitFile(file: { type: 'asset'; fileName: string; source: string | Uint8Array }): string;
}

export interface InputOptions {
  input?: unknown;
  cwd?: string;
  treeshake?: unknown;
}

export interface OutputOptions {
  dir?: string | undefined;
  format?: string;
  exports?: string;
  sourcemap?: boolean | string;
  entryFileNames?: unknown;
  chunkFileNames?: unknown;
  hoistTransitiveImports?: boolean;
}

export interface Chunk {
  type: 'chunk';
  fileName: string;
  name: string;
  code: string;
  map: { mappings: string; names: string[]; sources: string[]; sourcesContent?: unknown } | null;
  isEntry: boolean;
  facadeModuleId: string | null;
  /** The chunks and other modules that it imports statically. */
  imports: string[];
  moduleIds: string[];
  modules: Record<string, { renderedLength: number }>;
  exports: string[];
}

export type Bundle = Record<string, Chunk | { type: 'asset'; fileName: string }>;

export interface ViteUserConfig {
  root?: string;
  build?: {
    lib?: false | { entry?: unknown; fileName?: unknown };
    rollupOptions?: { input?: unknown };
    rolldownOptions?: { input?: unknown };
  };
}

export interface Alias {
  find: string | RegExp;
  replacement: string;
}

export interface ViteConfig {
  build: { lib?: false | { cssFileName?: string } };
  root: string;
  resolve: { alias: readonly Alias[] };
}

export type Format = 'es' | 'cjs';

/** Returns an output's module system, or undefined for any other format, such as iife or umd. */
export function formatOf({ format = 'es' }: OutputOptions): Format | undefined {
  if (['es', 'esm', 'module'].includes(format)) return 'es';
  return ['cjs', 'commonjs'].includes(format) ? 'cjs' : undefined;
}

export const chunksOf = (bundle: Bundle): Chunk[] =>
  Object.values(bundle).filter((file) => file.type === 'chunk');
