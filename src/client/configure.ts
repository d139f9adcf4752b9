import { alive } from './alive.ts';
import { roots } from './observer.ts';
import { options } from './options.ts';
import type { RuntimeOptions } from './types.ts';

/** Changes the options given, and keeps the others. Call it before the first stylesheet import. */
export function configure(changes: RuntimeOptions): void {
  Object.assign(options, changes);
  for (const root of alive(roots)) root.update(true);
}
