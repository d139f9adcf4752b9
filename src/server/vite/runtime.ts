import { readFileSync } from 'node:fs';
import { distFile } from '../compile/support/own-files.ts';
import { toSlashes } from '../compile/support/paths.ts';

export const CLIENT_SPECIFIER = 'styleroots/client';
export const CLIENT_ID = '\0styleroots:client';
export const GROUP_ID = '\0styleroots:group';
const ADD_ON_IDS = ['\0styleroots:themes', '\0styleroots:widget', GROUP_ID];
const RUNTIME_SPECIFIER = /^(?:styleroots\/|\0styleroots:)(client|themes|widget)$/;

export const clientModule = (name: string): string => toSlashes(distFile(`client/${name}`));

export const readBundle = (name: string): string =>
  readFileSync(distFile(`browser/${name}`), 'utf8');

/**
 * Resolves `styleroots/client`, `/themes` and `/widget` to virtual modules in browser code, so that
 * all importers share the plugin's copy, wherever theirs is installed.
 */
export function resolveRuntime(specifier: string, consumer: string): string | undefined {
  if (specifier === GROUP_ID) return specifier;
  const [, name] = (consumer === 'client' && RUNTIME_SPECIFIER.exec(specifier)) || [];
  return name && `\0styleroots:${name}`;
}

/**
 * Returns the code of the themes, widget or group module, or undefined for any other id. Their
 * bundles import `./client.js`, which is rewritten because a virtual module has no folder.
 */
export function addOnModule(id: string): string | undefined {
  if (!ADD_ON_IDS.includes(id)) return undefined;
  const code = readBundle(`${id.split(':')[1]}.js`);
  return code.replaceAll('"./client.js"', JSON.stringify(CLIENT_SPECIFIER));
}
