import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);

/** A file that the build has made. The package is found by its name, from `src` and from a bundle alike. */
export function distFile(name: string): string {
  return path.join(require.resolve('styleroots/package.json'), '../dist', name);
}

export function ownVersion(): string {
  return (require('styleroots/package.json') as { version: string }).version;
}
