import jsTokens from 'js-tokens';
import MagicString from 'magic-string';
import type { Plugin } from 'vite';
import { STYLE_EXTENSIONS } from '../compile/read/languages.ts';
import { withMap } from './edits.ts';
import { STYLESHEET } from './requests.ts';
import { resolveFile } from './resolve-id.ts';

const MARK = '__styleroots_url__';
const LITERAL = String.raw`(?<literal>(?<quote>['"\x60])(?!\w+:|//)[^'"\x60\n$?]+\.(?:${STYLE_EXTENSIONS})\k<quote>)`;
const REFERENCE = new RegExp(
  String.raw`(?<=\bnew\s+URL\s*\(\s*)${LITERAL}(?=\s*,\s*import\.meta\.url\b)`,
  'g',
);
const MARKED = new RegExp(String.raw`${MARK}\((\\*['"\x60][^'"\x60\n]+['"\x60])\)`, 'g');

/** Returns the offsets at which `MARK` is code, and not part of a string or a comment. */
function marksInCode(code: string): Set<number> {
  const offsets = new Set<number>();
  let offset = 0;
  for (const { value } of jsTokens(code)) {
    if (value === MARK) offsets.add(offset);
    offset += value.length;
  }
  return offsets;
}

/**
 * Turns `new URL('./a.scss', import.meta.url)` into an import of `./a.scss?url`. The first plugin
 * marks the path early, or Vite would copy the uncompiled file as an asset. The second adds the
 * import late, when the module has been compiled to JavaScript.
 */
export function urlReferences(): Plugin[] {
  const isSource = { exclude: [STYLESHEET, /\.html$/, /[?&]raw\b/] };
  return [
    {
      name: 'styleroots:mark-urls',
      enforce: 'pre',
      applyToEnvironment: ({ config }) => config.consumer === 'client',
      transform: {
        filter: { id: isSource, code: 'import.meta.url' },
        handler(code) {
          const edited = new MagicString(code);
          for (const { index, 0: literal } of code.matchAll(REFERENCE))
            edited.update(index, index + literal.length, `${MARK}(${literal})`);
          return edited.hasChanged() ? withMap(edited) : null;
        },
      },
    },
    {
      name: 'styleroots:bind-urls',
      enforce: 'post',
      transform: {
        filter: { code: MARK },
        async handler(code, id) {
          // In a URL a bare name is relative. Failing that, it may be an alias or a package.
          const findFile = async (name: string): Promise<string | undefined> => {
            for (const each of /^[./]/.test(name) ? [name] : [`./${name}`, name])
              if (await resolveFile(this, each, id)) return `${each}?url`;
            return undefined;
          };
          const edited = new MagicString(code);
          const inCode = marksInCode(code);
          for (const { index, 0: call, 1: literal = '' } of code.matchAll(MARKED)) {
            const specifier = inCode.has(index) ? await findFile(literal.slice(1, -1)) : undefined;
            const name = `${MARK}${index}`;
            edited.update(index, index + call.length, specifier ? name : literal);
            if (specifier) edited.append(`\nimport ${name} from ${JSON.stringify(specifier)};`);
          }
          return withMap(edited);
        },
      },
    },
  ];
}
