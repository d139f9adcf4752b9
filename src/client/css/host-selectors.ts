import { unescapeName } from './escape.ts';
import { parseSelectors, printSelectors, type SelectorPart } from './selectors.ts';

/** The classes that stand for the state of a whole page. Themes add theirs. */
export const pageClasses = new Set(['dark', 'light']);

const PAGE_ELEMENT = /^(html|body|:root)$/i;
/** Attributes, classes, ids and pseudo-classes. A pseudo-element cannot stand in `:host()`. */
const QUALIFIER = /^[[.#]|^:(?!:|(before|after|first-line|first-letter)$)/i;
const ANY_OF = /^:(is|where)$/i;
const GAP = /^[\s>+~/]/;

const is = (pattern: RegExp, part?: SelectorPart): boolean => !!part && pattern.test(part.name);

/** `mayNamePage` must let through whatever this takes. */
function isPage({ name }: SelectorPart): boolean {
  if (name.startsWith('.')) return pageClasses.has(unescapeName(name.slice(1)));
  return PAGE_ELEMENT.test(name) || /^\[\s*data-/i.test(name);
}

/** Whether an `:is()` or `:where()` has the page among its selectors. */
const offersPage = (part: SelectorPart): boolean =>
  is(ANY_OF, part) && !!part.inner?.some((each) => isPage(each) || offersPage(each));

const usesHas = (part: SelectorPart): boolean => is(/^:has$/i, part) || !!part.inner?.some(usesHas);

/** Where the compound that goes on at `index` ends. */
function endOfQualifiers(parts: SelectorPart[], index: number): number {
  while (is(QUALIFIER, parts[index])) index++;
  return index;
}

/** `:is()` takes the specificity of the original, so rules win and lose as in a document. */
function orHost(parts: SelectorPart[], hosts: Set<string>): string {
  const qualifiers = parts.filter((part) => is(QUALIFIER, part) && !is(PAGE_ELEMENT, part));
  // `:host(:has(…))` never matches what is in the shadow root, and `:host:has(…)` does.
  const inside = printSelectors(qualifiers.filter((part) => !usesHas(part)));
  const host = `:host(${inside || '*'})${printSelectors(qualifiers.filter(usesHas))}`;
  hosts.add(host);
  return `:is(${mapFunctions(parts, hosts)},:where(${host}))`;
}

/** Maps the selectors inside `:is()`, `:where()` and `:not()`. */
function mapFunctions(parts: SelectorPart[], hosts: Set<string>): string {
  const mapped = parts.map((part) => {
    const isNot = is(/^:not$/i, part);
    if (!part.inner || !(isNot || is(ANY_OF, part))) return printSelectors([part]);
    return `${part.name}(${mapList(part.inner, hosts, isNot)})`;
  });
  return mapped.join('');
}

function mapSelector(parts: SelectorPart[], hosts: Set<string>, onlyAsAncestor: boolean): string {
  let start = parts.findIndex((part) => !is(GAP, part) && part.name !== '&');
  const first = parts[start];
  if (!first || !(isPage(first) || offersPage(first))) return mapFunctions(parts, hosts);

  let end = endOfQualifiers(parts, start + 1);
  if (offersPage(first)) {
    // It is mapped inside, so only what qualifies it is left.
    start++;
  } else if (is(/^[\s>]+$/, parts[end]) && is(/^body$/i, parts[end + 1])) {
    // The host is both `html` and `body`.
    end = endOfQualifiers(parts, end + 2);
  }
  const rest = parts.slice(end);
  if (start === end || (onlyAsAncestor && rest.every((part) => is(GAP, part)))) {
    return mapFunctions(parts, hosts);
  }
  return (
    mapFunctions(parts.slice(0, start), hosts) +
    orHost(parts.slice(start, end), hosts) +
    mapFunctions(rest, hosts)
  );
}

/** `:not(.dark *)` has to know of the host, but `:not(.dark)` must not begin to select it. */
function mapList(parts: SelectorPart[], hosts: Set<string>, onlyAsAncestor = false): string {
  const selectors: SelectorPart[][] = [[]];
  for (const part of parts) {
    if (part.name === ',') selectors.push([]);
    else selectors.at(-1)!.push(part);
  }
  return selectors.map((selector) => mapSelector(selector, hosts, onlyAsAncestor)).join(',');
}

/** Spares most selectors the parsing. An escape may spell anything. */
function mayNamePage(selectors: string): boolean {
  if (/html|body|:root|data-|\\/i.test(selectors)) return true;
  return [...pageClasses].some((name) => selectors.includes(`.${name}`));
}

/** Lets each selector that starts at the page also match a shadow host, and notes those in `hosts`. */
export function mapToHost(selectors: string, hosts: Set<string>): string {
  return mayNamePage(selectors) ? mapList(parseSelectors(selectors), hosts) : selectors;
}
