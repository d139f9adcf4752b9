import type GenericNames from 'generic-names';
import type CamelCase from 'lodash.camelcase';
import { digest } from '../support/hash.ts';
import { lazy } from '../support/lazy.ts';
import { toSlashes } from '../support/paths.ts';
import type { ModulesOptions } from '../settings.ts';
import { type SheetSource, viteIdOf } from '../read/source.ts';

const genericNames = lazy<typeof GenericNames>('generic-names');
const camelCase = lazy<typeof CamelCase>('lodash.camelcase');

const NAME_HASH_LENGTH = 7;

/**
 * Returns the hash in a module's class names. It depends only on the sheet id and `hashPrefix`, so
 * that names survive edits and agree on every machine.
 */
export function nameHash(source: SheetSource, { hashPrefix = '' }: ModulesOptions): string {
  const bits = BigInt(`0x${digest(hashPrefix + source.id)}`);
  return bits.toString(36).slice(-NAME_HASH_LENGTH);
}

export function isGlobalByPath(file: string, { globalModulePaths = [] }: ModulesOptions): boolean {
  return globalModulePaths.some((pattern) => toSlashes(file).search(pattern) >= 0);
}

export function scopedNameGenerator(
  source: SheetSource,
  options: ModulesOptions,
  root: string,
): (name: string, file: string, css: string) => string {
  const { generateScopedName, hashPrefix } = options;
  // The name includes the query, so that two style blocks of one component get different hashes.
  const file = viteIdOf(source);
  if (typeof generateScopedName === 'function')
    return (name, _file, css) => generateScopedName(name, file, css);
  if (generateScopedName) {
    const generate = genericNames()(generateScopedName, { context: root, hashPrefix });
    return (name) => generate(name, file);
  }
  const hash = nameHash(source, options);
  return (name) => `_${name}_${hash}`;
}

/** Returns the keys under which `localsConvention` exports a name. */
export function exportedKeys(
  name: string,
  value: string,
  file: string,
  { localsConvention }: ModulesOptions,
): string[] {
  if (typeof localsConvention === 'function')
    return [localsConvention(name, value, toSlashes(file))].flat();
  if (!localsConvention) return [name];
  const converted = localsConvention.startsWith('camelCase')
    ? camelCase()(name)
    : name.replace(/-+(\w)/g, (_, letter: string) => letter.toUpperCase());
  return localsConvention.endsWith('Only') ? [converted] : [name, converted];
}
