import type {
  CSSModuleExport,
  CSSModuleExports,
  CSSModuleReference,
  CSSModulesConfig,
} from 'lightningcss';
import { traceBack } from '../css/mapped-css.ts';
import { runLightning } from '../css/lightning.ts';
import { placeOfNode, postcss } from '../css/postcss-step.ts';
import { unescapeCss } from '../css/rebase-urls.ts';
import { StyleError } from '../errors/style-error.ts';
import type { Link } from '../link/unit.ts';
import { hasGlobalRules, importLocator, missingClass, type ScopingEngine } from './engine.ts';
import { prepareForLightning, withoutFillers } from './lightning-gaps.ts';
import { nameHash } from './names.ts';

/** Scopes a CSS Module with Lightning CSS, in its own dialect and with its `cssModules` options. */
export const scopeWithLightning: ScopingEngine = async (given, source, settings) => {
  const { file } = source;
  const input = await prepareForLightning(given, file);
  const { cssModules, drafts, nonStandard } = settings.lightningcss;
  // Lightning CSS makes `[hash]` from the file name, for which `runLightning` passes the sheet id.
  const { result, ...output } = runLightning(input, source, {
    drafts,
    nonStandard,
    cssModules: withPattern(cssModules ?? {}, nameHash(source, settings.modules || {})),
  });
  const entries = entriesOf(result.exports ?? {});

  const root = postcss().parse(input.css, { from: file, map: false });
  const locate = importLocator(root, file);
  const names = new Set(entries.map(([name]) => name));
  root.walkDecls('composes', (declaration) => {
    if (/\sfrom\b/.test(declaration.value)) return;
    const missing = postcss()
      .list.space(declaration.value)
      .map(unescapeCss)
      .find((name) => !names.has(name));
    if (missing === undefined) return;
    const place = traceBack(placeOfNode(declaration, file), input.maps, file);
    throw new StyleError('modules', missingClass(missing, names), place);
  });

  const links = new Map<string, Link>();
  const link = (specifier: string, name: string, alias: string): string => {
    const [place, symbolPlace] = [locate(specifier), locate(specifier, name)].map((each) =>
      traceBack(each, input.maps, file),
    );
    if (!links.has(specifier))
      links.set(specifier, { file: specifier, place: place!, symbols: [] });
    links.get(specifier)!.symbols.push({ alias, name, place: symbolPlace! });
    return alias;
  };

  const byScopedName = new Map(entries.map(([, each]) => [each.name, each]));
  let aliases = 0;
  const expand = (reference: CSSModuleReference, seen: string[]): string[] => {
    if (reference.type === 'dependency')
      return [link(reference.specifier, reference.name, `i__imported_${aliases++}`)];
    if (reference.type === 'global') return [reference.name];
    if (seen.includes(reference.name)) return [];
    const local = byScopedName.get(reference.name);
    if (!local) throw new StyleError('modules', missingClass(reference.name, []), { file });
    return [local.name, ...local.composes.flatMap((each) => expand(each, [...seen, local.name]))];
  };
  const exports = entries.map(([name, each]) => ({
    name,
    value: expand({ type: 'local', name: each.name }, []).join(' '),
  }));
  for (const [alias, { specifier, name }] of Object.entries(result.references ?? {}))
    link(specifier, name, alias);

  const isGlobal = hasGlobalRules(postcss().parse(output.css), (name) => byScopedName.has(name));
  const css = withoutFillers(output.css);
  return { ...output, css, exports, links: [...links.values()], hasGlobalRules: isGlobal };
};

/**
 * Adds our default name pattern. With `grid` the hash comes first, because Lightning CSS scopes
 * grid names only if the pattern ends in `[local]`.
 */
function withPattern(config: CSSModulesConfig, hash: string): CSSModulesConfig {
  if (config.pattern) return config;
  const grid = config.grid ?? false;
  return { ...config, grid, pattern: grid ? `_${hash}_[local]` : `_[local]_${hash}` };
}

/**
 * Returns Lightning CSS's exports sorted by name, since they come in no fixed order
 * (https://github.com/parcel-bundler/lightningcss/issues/291). A class named `__proto__` arrives as
 * the object's prototype, and is recovered from there.
 */
function entriesOf(exports: CSSModuleExports): [string, CSSModuleExport][] {
  const entries = Object.entries(exports);
  const prototype = Object.getPrototypeOf(exports) as CSSModuleExport | null;
  if (prototype?.composes) entries.push(['__proto__', prototype]);
  return entries.sort(([a], [b]) => (a < b ? -1 : 1));
}
