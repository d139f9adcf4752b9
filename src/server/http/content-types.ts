import path from 'node:path';
import { lookup } from 'mrmime';

export const CSS_TYPE = 'text/css; charset=utf-8';
export const SCRIPT_TYPE = 'text/javascript; charset=utf-8';

/** Types that mrmime lacks. */
const MORE_TYPES: Record<string, string> = {
  '.ico': 'image/x-icon',
  '.cur': 'image/x-icon',
  '.eot': 'application/vnd.ms-fontobject',
};

export function typeOf(file: string): string {
  return lookup(file) ?? MORE_TYPES[path.extname(file).toLowerCase()] ?? 'application/octet-stream';
}
