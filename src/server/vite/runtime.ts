import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { toSlashes } from '../compile/support/paths.ts';

export const CLIENT_SPECIFIER = 'styleroots/client';
export const CLIENT_ID = '\0styleroots:client';
export const THEMES_ID = '\0styleroots:themes';
const RUNTIME_SPECIFIER = /^(?:styleroots\/|\0styleroots:)(?:client|themes)$/;

export function distFile(name: string): string {
  return toSlashes(fileURLToPath(new URL(`../../../dist/${name}`, import.meta.url)));
}

export const readBundle = (name: string): string =>
  readFileSync(distFile(`browser/${name}`), 'utf8');

/** Whoever imports the runtime, from wherever it is installed, gets the plugin's one copy. */
export function resolveRuntime(specifier: string): string | undefined {
  if (!RUNTIME_SPECIFIER.test(specifier)) return undefined;
  return specifier.endsWith('client') ? CLIENT_ID : THEMES_ID;
}

/** The themes, bundled. They import the runtime by the name that it has beside them. */
export const themesModule = (): string =>
  readBundle('themes.js').replaceAll('"./client.js"', JSON.stringify(CLIENT_SPECIFIER));
