import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/**
 * Returns a function that calls `make` once and caches the result. It then drops `make`, so that
 * whatever the closure holds can be freed.
 */
export function once<T>(make: () => T): () => T {
  let state: { make: () => T } | { value: T } = { make };
  return () => ('value' in state ? state : (state = { value: state.make() })).value;
}

/**
 * Returns a function that loads a package on first use, so that start-up does not pay for packages
 * that many projects never need.
 */
export function lazy<Exports>(name: string): () => Exports {
  return once(() => require(name) as Exports);
}
