import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);

/**
 * Returns the path of a file in styleroots's own `dist`. The package is found by its name, which
 * works both from `src` and from a bundle.
 */
export function distFile(name: string): string {
  return path.join(require.resolve('styleroots/package.json'), '../dist', name);
}

export function ownVersion(): string {
  return (require('styleroots/package.json') as { version: string }).version;
}
