import path from 'node:path';
import { splitId, STYLESHEET, type Wrapper } from '../requests.ts';

export const WRAPPER_ID =
  /^(?:\0|\/@)styleroots:(apply|sheet|url|inline)\/(file|composed|hosted)\/([\w-]+)\//;

/**
 * It holds all that is needed to load it, so it outlives a restart. The path is encoded, since
 * other plugins would take an id with `.vue` or `.css` in it for theirs.
 */
export function wrapperId({ form, kind, id }: Wrapper, consumer = 'client'): string {
  // Frameworks walk a server's modules by URL, which for a virtual module finds nothing.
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

/** The module for a script's `?styles`. */
export const groupId = (script: string): string => GROUP_PREFIX + encode(script);

export function parseGroupId(moduleId: string | null | undefined): string | undefined {
  if (!moduleId?.startsWith(GROUP_PREFIX)) return undefined;
  return Buffer.from(moduleId.split('/')[1]!, 'base64url').toString();
}

/** The ending is not `.js`, since @vitejs/plugin-rsc rewrites such a module's exports and refuses quoted names. */
function encode(id: string): string {
  const name = path.basename(splitId(id)[0]).replace(/\W/g, '_');
  return `${Buffer.from(id).toString('base64url')}/${name}.mjs`;
}
