// Defines what the two engines that scope CSS Modules, PostCSS's and Lightning CSS's, have in
// common. A `ScopingEngine` takes a module's plain CSS. It returns the CSS with scoped names, the
// module's exports, and a link to each file that `composes` or `@value` takes names from.
import type { Container, Root } from 'postcss';
import type { MappedCss } from '../css/mapped-css.ts';
import { placeOfNode } from '../css/postcss-step.ts';
import type { CompileSettings } from '../settings.ts';
import type { SheetSource } from '../read/source.ts';
import type { Place, StyleWarning } from '../errors/style-error.ts';
import { didYouMean } from '../errors/suggest.ts';
import type { Export, Link } from '../link/unit.ts';

/**
 * A scoped CSS Module, from either engine. Each link's `file` is still the unresolved specifier.
 */
export interface Scoped extends MappedCss {
  exports: Export[];
  links: Link[];
  hasGlobalRules: boolean;
  warnings: StyleWarning[];
}

export type ScopingEngine = (
  input: MappedCss,
  source: SheetSource,
  settings: CompileSettings,
) => Promise<Scoped>;

/**
 * Returns a function that finds where a `composes` or `@value` import was written. It needs the CSS
 * from before scoping, since the engines do not keep those places.
 */
export function importLocator(
  root: Root,
  file: string,
): (specifier: string, name?: string) => Place {
  const mentions: { text: string; place: Place }[] = [];
  root.walk((node) => {
    const text =
      node.type === 'decl'
        ? node.value
        : node.type === 'atrule'
          ? node.params
          : node.type === 'rule'
            ? node.selector
            : '';
    if (/\bfrom\b|^:import/.test(text)) mentions.push({ text, place: placeOfNode(node, file) });
  });
  return (specifier, name) => {
    const hasName = (text: string): boolean => !name || text.split(/[\s,()]+/).includes(name);
    const candidates = mentions.filter(({ text }) => text.split(/["']/).includes(specifier));
    const found =
      candidates.find(({ text }) => hasName(text)) ??
      candidates[0] ??
      mentions.find(({ text }) => hasName(text));
    return found?.place ?? { file };
  };
}

export function missingClass(name: string, classes: Iterable<string>): string {
  return `There is no class "${name}" in this file.${didYouMean(name, classes)}`;
}

const GROUPING_RULE = /^(media|supports|container|layer|starting-style|scope)$/i;

/** Returns true if any rule could apply with none of the scoped names in use, or if unsure. */
export function hasGlobalRules(
  container: Container,
  isScopedName: (name: string) => boolean,
): boolean {
  const needsScopedName = (selector: string): boolean => {
    let outsideBrackets = selector;
    for (let last; last !== outsideBrackets;) {
      last = outsideBrackets;
      outsideBrackets = last.replace(/\([^()]*\)|\[[^[\]]*\]/g, '');
    }
    return [...outsideBrackets.matchAll(/[.#]((?:[\w\u0080-\uffff-]|\\.)+)/g)].some(([, name]) =>
      isScopedName(name!.replaceAll('\\', '')),
    );
  };
  return (container.nodes ?? []).some((node) => {
    if (node.type === 'rule') return !node.selectors.every(needsScopedName);
    if (node.type !== 'atrule') return false;
    if (/keyframes$/i.test(node.name)) return !isScopedName(node.params);
    return !node.nodes || !GROUPING_RULE.test(node.name) || hasGlobalRules(node, isScopedName);
  });
}
