import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** A package that is loaded on first use. Many projects never need it, and every start would pay. */
export function lazy<Exports>(name: string): () => Exports {
  return once(() => require(name) as Exports);
}
