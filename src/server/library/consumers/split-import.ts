import type { ImportDeclaration, ImportSpecifier } from '../../emit/syntax.ts';
import type { Location } from './catalog.ts';

/**
 * The statements that import a declaration's names from their own modules, on one line; undefined
 * if none moves. What `locate` does not know stays with the barrel, for the bundler to judge.
 */
export function splitImport(
  code: string,
  { source, specifiers, importKind }: ImportDeclaration,
  locate: (name: string) => Location | undefined,
): string | undefined {
  // A namespace needs the whole barrel, and a type needs nothing.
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
    // `import { type A }` would leave an import of the barrel behind.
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
