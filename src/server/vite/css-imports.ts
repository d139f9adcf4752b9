import { type DynamicImport, init, parse, type StaticImport } from 'es-module-lexer';
import MagicString from 'magic-string';
import type { Plugin } from 'vite';
import { literal } from '../emit/sheet-module.ts';
import { withMap } from './edits.ts';
import { isExcluded, type PluginOptions } from './options.ts';
import { STYLESHEET } from './requests.ts';
import { resolveFile } from './resolve-id.ts';

const TYPE_CSS = /\btype['"]?\s*:\s*['"`]css['"`]/;
const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;
/** Names the generated function that turns a `Sheet` into the module that a CSS import gives. */
const TO_MODULE = '__styleroots_cssModule';
// A server has no `CSSStyleSheet`, so the module exports an object with `cssText`, which Lit reads
// there. It is a getter because the runtime offers `styleSheet` only once Lit has loaded.
const TO_MODULE_CODE = `function ${TO_MODULE}(sheet) {
  return { default: sheet.styleSheet ?? { get cssText() { return sheet.styleSheet?.cssText ?? sheet.css; } } };
}`;

/**
 * Declares what an `import` or `export … from` statement declared. `clause` is its text before the
 * specifier, and `module` the name of a constant that stands for the imported module.
 */
function bindings(clause: string, module: string): string {
  const [, keyword, list = ''] = /^(import|export)([^]*?)(?:from\s*)?$/.exec(
    clause.replace(COMMENTS, ' '),
  )!;
  const items = list.split(/[{},]/).filter((item) => item.trim());
  const statements = items.map((item, index) => {
    const [imported = '', name = imported] = item.trim().split(/\s*\bas\s+/);
    const value = imported === '*' ? module : `${module}.default`;
    if (keyword === 'import') return `const ${name} = ${value};`;
    // `export *` leaves out a default export, and there is no other.
    if (name === '*') return '';
    return `const ${module}_${index} = ${value}; export { ${module}_${index} as ${name} };`;
  });
  return statements.join(' ');
}

/** Makes `import sheet from './a.scss' with { type: 'css' }` give the live `styleSheet` of `./a.scss?sheet`. */
export function cssImports(options: PluginOptions): Plugin {
  return {
    name: 'styleroots:css-imports',
    // Run late, when TypeScript and component files have been compiled to JavaScript.
    enforce: 'post',
    transform: {
      filter: { id: { exclude: [STYLESHEET, /\.html$/] }, code: TYPE_CSS },
      async handler(code, id) {
        await init();
        const imports = parse(code)[0].filter(
          (each): each is StaticImport | DynamicImport => each.type !== 'import-meta',
        );
        // Declare the constants at the first import, since code may use an imported name above the
        // statement that imports it.
        const top = imports.find(({ type }) => type !== 'dynamic')?.importStart ?? 0;
        const edited = new MagicString(code);
        for (const { type, specifier, start, importStart, importEnd, attributesStart } of imports) {
          const isCss =
            attributesStart >= 0 && TYPE_CSS.test(code.slice(attributesStart, importEnd));
          if (!isCss || !specifier) continue;
          const resolved = await resolveFile(this, specifier, id);
          // Leave these imports as they are: Vite reports a missing file or handles an excluded
          // one, and the browser loads an external one.
          if (!resolved || resolved.external || isExcluded(resolved.id, options)) continue;
          if (!STYLESHEET.test(resolved.id))
            this.error(
              `"${specifier}" is imported with { type: 'css' }, but is no stylesheet.`,
              start,
            );

          const source = literal(`${specifier}${specifier.includes('?') ? '&' : '?'}sheet`);
          if (type === 'dynamic') {
            edited.update(
              importStart,
              importEnd,
              `import(${source}).then((all) => ${TO_MODULE}(all.default))`,
            );
            continue;
          }
          const [sheet, module] = [`__styleroots_sheet${start}`, `__styleroots_css${start}`];
          const declared = bindings(code.slice(importStart, start - 1), module);
          edited.update(importStart, importEnd, `import ${sheet} from ${source};`);
          edited.appendLeft(top, `const ${module} = ${TO_MODULE}(${sheet}); ${declared} `);
        }
        return edited.hasChanged() ? withMap(edited.append(`\n${TO_MODULE_CODE}`)) : null;
      },
    },
  };
}
