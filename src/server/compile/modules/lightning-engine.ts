import type { CSSModuleReference } from 'lightningcss';
import postcss from 'postcss';
import { traceBack } from '../draft.ts';
import { runLightning } from '../lightning.ts';
import { StyleError } from '../style-error.ts';
import { didYouMean } from '../suggest.ts';
import type { Link } from '../unit.ts';
import { hasGlobalRules, importLocator, type ScopingEngine } from './engine.ts';
import { nameHash } from './names.ts';

/** Lightning CSS's own dialect, with its `cssModules` options. */
export const scopeWithLightning: ScopingEngine = async (draft, source, settings) => {
  const { file } = source;
  const pattern = `_[local]_${nameHash(source, settings.modules || {})}`;
  const { cssModules, drafts, nonStandard, customAtRules } = settings.lightningcss;
  // `[hash]` is of the file name that Lightning CSS is given, so it gets the id.
  const { result, ...output } = runLightning(draft, source, {
    drafts,
    nonStandard,
    customAtRules,
    cssModules: { pattern, ...cssModules },
  });

  const locate = importLocator(postcss.parse(draft.css, { from: file, map: false }), file);
  const links = new Map<string, Link>();
  const link = (specifier: string, name: string, alias: string): string => {
    const [place, symbolPlace] = [locate(specifier), locate(specifier, name)].map((each) =>
      traceBack(each, draft.maps, file),
    );
    if (!links.has(specifier))
      links.set(specifier, { file: specifier, place: place!, symbols: [] });
    links.get(specifier)!.symbols.push({ alias, name, place: symbolPlace! });
    return alias;
  };

  // Its maps come in no fixed order.
  const entries = Object.entries(result.exports ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
  const byScopedName = new Map(entries.map(([, each]) => [each.name, each]));
  let aliases = 0;
  const expand = (reference: CSSModuleReference, seen: string[]): string[] => {
    if (reference.type === 'dependency')
      return [link(reference.specifier, reference.name, `i__imported_${aliases++}`)];
    if (reference.type === 'global') return [reference.name];
    if (seen.includes(reference.name)) return [];
    const local = byScopedName.get(reference.name);
    if (!local) {
      const reason = `There is no class "${reference.name}" in this file.${didYouMean(reference.name, byScopedName.keys())}`;
      throw new StyleError('modules', reason, { file });
    }
    return [local.name, ...local.composes.flatMap((each) => expand(each, [...seen, local.name]))];
  };
  const exports = entries.map(([name, each]) => ({
    name,
    value: expand({ type: 'local', name: each.name }, []).join(' '),
  }));
  for (const [alias, { specifier, name }] of Object.entries(result.references ?? {}))
    link(specifier, name, alias);

  const isGlobal = hasGlobalRules(postcss.parse(output.css), (name) => byScopedName.has(name));
  return { ...output, exports, links: [...links.values()], hasGlobalRules: isGlobal };
};
