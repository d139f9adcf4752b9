import { init, parse } from 'es-module-lexer';
import type { Plugin } from 'vite';
import { STYLE_EXTENSIONS } from '../compile/read/languages.ts';
import { literal } from '../emit/sheet-module.ts';
import { parseWrapperId } from './dev/ids.ts';

const AS_SOURCE = '/@styleroots-source/';
const MAY_NAME_STYLESHEET = new RegExp(String.raw`\.(?:${STYLE_EXTENSIONS})\b`, 'i');

/**
 * Lets `vitest related` and `--changed` find the tests that use a stylesheet. They follow only
 * imports of files on disk, which a wrapper is not. So in such a run each importer also imports the
 * stylesheet's file, in code that never runs.
 */
export function vitestRelatedPlugin(): Plugin {
  let isNeeded = false;
  const plugin: Plugin & { configureVitest(context: { vitest: { config: object } }): void } = {
    name: 'styleroots:vitest-related',
    apply: 'serve',
    enforce: 'post',
    configureVitest({ vitest }) {
      const { related, changed } = vitest.config as { related?: string[]; changed?: unknown };
      isNeeded = !!(related ?? changed);
    },
    resolveId: {
      order: 'pre',
      filter: { id: new RegExp(`^${AS_SOURCE}`) },
      handler: (specifier) => Buffer.from(specifier.slice(AS_SOURCE.length), 'hex').toString(),
    },
    transform: {
      filter: { code: MAY_NAME_STYLESHEET, id: { exclude: /^\0/ } },
      async handler(code, id) {
        if (!isNeeded) return null;
        await init();
        const specifiers = parse(code)[0].flatMap(({ specifier }) => specifier ?? []);
        const resolved = await Promise.all(specifiers.map((each) => this.resolve(each, id)));
        const imports = resolved
          .flatMap((each) => parseWrapperId(each?.id) ?? [])
          .filter(({ kind }) => kind === 'file')
          .map((each) => `import(${literal(AS_SOURCE + Buffer.from(each.id).toString('hex'))});`);
        return { code: `${code}\nif (false) { ${imports.join(' ')} }`, map: null };
      },
    },
  };
  return plugin;
}
