import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** After the first call, `make` and all that it holds can be freed. */
export function once<T>(make: () => T): () => T {
  let state: { make: () => T } | { value: T } = { make };
  return () => ('value' in state ? state : (state = { value: state.make() })).value;
}

/** A package that is loaded on first use. Many projects never need it, and every start would pay. */
export function lazy<Exports>(name: string): () => Exports {
  return once(() => require(name) as Exports);
}
