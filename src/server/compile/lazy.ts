import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** A package that is loaded on first use. Many projects never need it, and every start would pay. */
export function lazy<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => (loaded ??= require(name) as Exports);
}
