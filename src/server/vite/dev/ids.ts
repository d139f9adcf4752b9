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
  const name = path.basename(splitId(id)[0]).replace(/\W/g, '_');
  return `${prefix}styleroots:${form}/${kind}/${Buffer.from(id).toString('base64url')}/${name}.js`;
}

export function parseWrapperId(moduleId: string | null | undefined): Wrapper | undefined {
  const [, form, kind, encoded = ''] = WRAPPER_ID.exec(moduleId ?? '') ?? [];
  const id = Buffer.from(encoded, 'base64url').toString();
  return STYLESHEET.test(id) ? ({ form, kind, id } as Wrapper) : undefined;
}
