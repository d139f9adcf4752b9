import path from 'node:path';
import { splitId, STYLESHEET, type Wrapper } from '../requests.ts';

export const WRAPPER_ID =
  /^(?:\0|\/@)styleroots:(apply|sheet|url|inline)\/(file|composed|hosted)\/([\w-]+)\//;

/**
 * Returns a wrapper's module id. The id holds all that is needed to load the wrapper, so it stays
 * valid after a restart. The path is encoded, since other plugins would claim an id with `.vue` or
 * `.css` in it.
 */
export function wrapperId({ form, kind, id }: Wrapper, consumer = 'client'): string {
  // On a server, use `/@` in place of `\0`. Frameworks look up a server's modules by URL, which
  // finds nothing for a `\0` id.
  const prefix = consumer === 'server' && form === 'apply' ? '/@' : '\0';
  return `${prefix}styleroots:${form}/${kind}/${encode(id)}`;
}

export function parseWrapperId(moduleId: string | null | undefined): Wrapper | undefined {
  const [, form, kind, encoded] = WRAPPER_ID.exec(moduleId ?? '') ?? [];
  if (!encoded) return undefined;
  const id = Buffer.from(encoded, 'base64url').toString();
  return STYLESHEET.test(id) ? ({ form, kind, id } as Wrapper) : undefined;
}

const GROUP_PREFIX = '\0styleroots:group/';

/** Returns the id of the module for a script's `?styles` import. */
export const groupId = (script: string): string => GROUP_PREFIX + encode(script);

export function parseGroupId(moduleId: string | null | undefined): string | undefined {
  if (!moduleId?.startsWith(GROUP_PREFIX)) return undefined;
  return Buffer.from(moduleId.split('/')[1]!, 'base64url').toString();
}

/**
 * Encodes an id as base64url, followed by a readable file name. That ends in `.mjs`, since
 * @vitejs/plugin-rsc rewrites a `.js` module's exports and refuses quoted export names.
 */
function encode(id: string): string {
  const name = path.basename(splitId(id)[0]).replace(/\W/g, '_');
  return `${Buffer.from(id).toString('base64url')}/${name}.mjs`;
}
