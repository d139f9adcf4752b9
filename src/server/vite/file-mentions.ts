// A plugin may resolve a stylesheet only to learn its path, as Vue's does for `<style src>`. It must
// get the file, where an import of the same specifier gets our module. Vite passes both to
// `resolveId` alike, so they are told apart by what the importer's source says.
import type { Environment, Plugin } from 'vite';
import { STYLE_EXTENSIONS } from '../compile/read/languages.ts';
import { STYLESHEET } from './requests.ts';
import { resolveFile } from './resolve-id.ts';

const QUOTED_STYLESHEET = new RegExp(String.raw`["'][^"'\n]+\.(?:${STYLE_EXTENSIONS})["']`);
const IMPORT_KEYWORD = /\b(?:import|from|require)\s*\(?\s*$/;

/** By module id, while that module is being transformed: the stylesheets it names without importing. */
const mentions = new WeakMap<Environment, Map<string, string[]>>();

function mentionsIn(code: string): string[] {
  return [...code.matchAll(new RegExp(QUOTED_STYLESHEET, 'g'))]
    .filter(({ index }) => !IMPORT_KEYWORD.test(code.slice(Math.max(0, index - 20), index)))
    .map(([quoted]) => quoted.slice(1, -1));
}

/** Keeps a module's mentions from its first transform to its last. Its imports are resolved after that. */
export function fileMentions(): Plugin[] {
  const filter = { code: QUOTED_STYLESHEET };
  return [
    {
      name: 'styleroots:note-mentions',
      enforce: 'pre',
      resolveId: {
        order: 'pre',
        filter: { id: STYLESHEET },
        handler(specifier, importer = '', options) {
          const isMention = mentions.get(this.environment)?.get(importer)?.includes(specifier);
          return isMention ? resolveFile(this, specifier, importer, options) : null;
        },
      },
      transform: {
        order: 'pre',
        filter,
        handler(code, id) {
          const byModule = mentions.get(this.environment) ?? new Map<string, string[]>();
          mentions.set(this.environment, byModule.set(id, mentionsIn(code)));
        },
      },
    },
    {
      name: 'styleroots:forget-mentions',
      enforce: 'post',
      transform: {
        filter,
        handler(_code, id) {
          mentions.get(this.environment)?.delete(id);
        },
      },
    },
  ];
}
