import type { ImportDeclaration, ImportSpecifier } from '../../emit/syntax.ts';
import type { Location } from './catalog.ts';

/**
 * Rewrites one import of a barrel as imports from each name's own module, on one line. Returns
 * undefined if no name moves. A name that `locate` does not know is still imported from the barrel,
 * so the bundler reports it if it is wrong.
 */
export function splitImport(
  code: string,
  { source, specifiers, importKind }: ImportDeclaration,
  locate: (name: string) => Location | undefined,
): string | undefined {
  // `import * as ui` needs the whole barrel, and `import type` loads nothing, so both stay.
  const hasNamespace = specifiers.some(({ type }) => type === 'ImportNamespaceSpecifier');
  if (importKind === 'type' || hasNamespace) return undefined;

  const styles = new Set<string>();
  const moved: string[] = [];
  const kept: ImportSpecifier[] = [];
  for (const specifier of specifiers) {
    const found = specifier.importKind === 'type' ? undefined : locate(importedName(specifier));
    if (!found || found.from === source.value) {
      kept.push(specifier);
      continue;
    }
    found.styles.forEach((style) => styles.add(style));
    moved.push(`import { ${binding(found.name, specifier)} } from ${JSON.stringify(found.from)};`);
  }
  if (moved.length === 0) return undefined;

  const barrel = code.slice(source.start, source.end);
  const rest = (keyword: string, group: ImportSpecifier[]): string[] => {
    const names = group.map((specifier) => binding(importedName(specifier), specifier));
    return names.length > 0 ? [`${keyword} { ${names.join(', ')} } from ${barrel};`] : [];
  };
  return [
    ...[...styles].map((style) => `import ${JSON.stringify(style)};`),
    ...moved,
    ...rest(
      'import',
      kept.filter((specifier) => specifier.importKind !== 'type'),
    ),
    // Types get an `import type`, since `import { type A }` would still load the barrel.
    ...rest(
      'import type',
      kept.filter((specifier) => specifier.importKind === 'type'),
    ),
  ].join(' ');
}

const importedName = ({ imported }: ImportSpecifier): string =>
  imported?.name ?? imported?.value ?? 'default';

function binding(name: string, { local }: ImportSpecifier): string {
  if (name === local.name) return name;
  return `${/^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name)} as ${local.name}`;
}
