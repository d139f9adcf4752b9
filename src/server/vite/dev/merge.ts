import { type Import, init, parse } from 'es-module-lexer';
import MagicString from 'magic-string';
import type { Rollup } from 'vite';
import { isDependency, isInside, relativePath } from '../../compile/support/paths.ts';
import { defineCall, literal, namedExports } from '../../emit/sheet-module.ts';
import type { ImportDeclaration, Program } from '../../emit/syntax.ts';
import { recordOf } from '../../http/page-module.ts';
import { withMap } from '../edits.ts';
import { linkedWrapper, STYLESHEET, type Wrapper } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import { parseWrapperId, wrapperId } from './ids.ts';
import type { DevServer } from './server.ts';
import type { Wrappers } from './wrappers.ts';

/**
 * Matches the imports that JSX compilers add after the author's. They neither have nor read styles,
 * so a sheet still counts as a last import when they follow it.
 */
const JSX_SUPPORT = /\/jsx-(?:dev-)?runtime$|^\/@react-refresh$/;
const SHEETS = '__styleroots_sheets';

interface Candidate {
  statement: Import;
  id: string;
  wrapper: Wrapper;
}

interface Merged {
  code: string;
  /** The import statements for the sheets that this one composes from. */
  imports: string;
}

/**
 * Puts a sheet's code into the module that imports it, which saves the page a request. It does so
 * only for a module's last imports: those run right before its own code, so the order stays as it
 * was. The wrapper stays in Vite's graph, where updates pass from it to the importer as usual.
 */
export class SheetMerger {
  readonly #server: DevServer;
  readonly #wrappers: Wrappers;
  /**
   * Maps a wrapper's id to the one module that holds its code. Other importers request the wrapper.
   */
  readonly #mergedInto = new Map<string, string>();

  constructor(server: DevServer, wrappers: Wrappers) {
    this.#server = server;
    this.#wrappers = wrappers;
  }

  async merge(
    context: Rollup.PluginContext,
    code: string,
    id: string,
  ): Promise<Rollup.TransformResult> {
    if (this.#server.options.inject?.dev?.enableDev || isDependency(id) || code.startsWith('#!'))
      return null;
    if (!/\.(?:css|s[ac]ss)["']/.test(code)) return null;
    await init();
    const imports = staticImports(code).filter(
      ({ specifier }) => specifier !== id && !JSX_SUPPORT.test(specifier ?? ''),
    );
    const candidates = await this.#lastSheets(context, imports, code, id);
    if (candidates.length === 0) return null;
    this.#prefetch(context, imports.slice(0, -candidates.length), id);

    const parts = await Promise.all(
      candidates.map((each, index) => this.#codeOf(context, each, code, index)),
    );
    const first = parts.lastIndexOf(undefined) + 1;
    if (first === parts.length) return null;
    const edited = new MagicString(code);
    for (const { statement, id: wrapperModule } of candidates.slice(first)) {
      edited.remove(statement.importStart, statement.importEnd);
      context.addWatchFile(wrapperModule);
    }
    const merged = parts.slice(first) as Merged[];
    edited.prepend(merged.map((part) => part.code).join(''));
    edited.append(`\nimport { sheets as ${SHEETS} } from ${literal(CLIENT_SPECIFIER)};`);
    edited.append(merged.map((part) => part.imports).join(''));
    return withMap(edited);
  }

  /** Returns the run of stylesheet imports at the end of `imports` that may be merged. */
  async #lastSheets(
    context: Rollup.PluginContext,
    imports: Import[],
    code: string,
    importer: string,
  ): Promise<Candidate[]> {
    const found: Candidate[] = [];
    for (const statement of imports.toReversed()) {
      const specifier = statement.specifier ?? '';
      // A specifier that appears twice may also be in `import.meta.hot.accept()`, which needs the
      // wrapper to be a module of its own.
      if (!STYLESHEET.test(specifier) || code.indexOf(specifier) !== code.lastIndexOf(specifier))
        break;
      const id = (await context.resolve(specifier, importer))?.id ?? '';
      const wrapper = parseWrapperId(id);
      if (wrapper?.kind !== 'file' || wrapper.form !== 'apply') break;
      if ((this.#mergedInto.get(id) ?? importer) !== importer) break;
      this.#mergedInto.set(id, importer);
      found.unshift({ statement, id, wrapper });
    }
    return found;
  }

  /**
   * Starts transforming a module's other imports now. Vite would wait until this transform has
   * compiled its sheets, and Sass is faster with many sheets at once.
   */
  #prefetch(context: Rollup.PluginContext, imports: Import[], importer: string): void {
    const { client } = this.#server;
    const { root, dev } = client.config;
    if (!dev.preTransformRequests) return;
    for (const { specifier } of imports) {
      context.resolve(specifier ?? '', importer).then(
        (resolved) => {
          const id = resolved?.id ?? '';
          if (
            /^[^\0?]+\.\w+$/.test(id) &&
            isInside(root, id) &&
            !isDependency(id) &&
            !resolved!.external
          )
            void client.warmupRequest(`/${relativePath(root, id)}`);
        },
        () => {},
      );
    }
  }

  /**
   * Returns the code that replaces one import. Returns undefined for a broken sheet or an unusual
   * import, which then loads the wrapper as usual.
   */
  async #codeOf(
    context: Rollup.PluginContext,
    { statement, id, wrapper }: Candidate,
    code: string,
    index: number,
  ): Promise<Merged | undefined> {
    const text = code.slice(statement.importStart, statement.importEnd);
    const specifiers = specifiersOf(text, context);
    if (!specifiers) return undefined;
    const loaded = await this.#wrappers.compile(context, id, wrapper).catch(() => undefined);
    if (!loaded?.isAsWritten) return undefined;

    const { exportMode } = this.#server.options;
    const { sheet, published } = loaded;
    const name = `${SHEETS}${index}`;
    const named = namedExports(Object.keys(published.classes), { exportMode });
    const bindings = specifiers.map(({ type, imported, local }) => {
      const key =
        type === 'ImportDefaultSpecifier' ? 'default' : (imported?.name ?? imported?.value);
      if (key === undefined || !published.isScoped) return undefined;
      if (named.has(key)) return `const ${local.name} = ${literal(published.classes[key])};`;
      return key === 'default' && exportMode !== 'named'
        ? `const ${local.name} = ${name}.classes;`
        : undefined;
    });
    if (bindings.includes(undefined)) return undefined;

    const links = sheet.imports.map(({ source }) => wrapperId(linkedWrapper(source)));
    const record = recordOf(published);
    const call = defineCall(
      record,
      literal(record.css),
      links.map((_, at) => `${name}_${at}`),
    );
    return {
      code: `const ${name} = ${SHEETS}.${call};${SHEETS}.use(${name});${bindings.join('')}\n`,
      imports: links.map((link, at) => `\nimport ${name}_${at} from ${literal(link)};`).join(''),
    };
  }
}

/** Returns the bindings of an import statement, or undefined for a re-export. */
function specifiersOf(
  statement: string,
  context: Rollup.PluginContext,
): ImportDeclaration['specifiers'] | undefined {
  if (/^import\s*["']/.test(statement)) return [];
  const [node] = (context.parse(statement) as unknown as Program).body as [ImportDeclaration];
  return node.type === 'ImportDeclaration' ? node.specifiers : undefined;
}

function staticImports(code: string): Import[] {
  try {
    return parse(code)[0].filter(({ type }) => type === 'static' || type === 'reexport-star');
  } catch {
    // Leave the syntax error for Vite to report.
    return [];
  }
}
