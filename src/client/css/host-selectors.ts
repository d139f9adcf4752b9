import { unescapeName } from './escape.ts';
import { parseSelectors, printSelectors, type SelectorPart } from './selectors.ts';

/** Classes that are taken to be on `<html>` or `<body>`, such as `.dark`. Themes add theirs. */
export const pageClasses = new Set(['dark', 'light']);

const PAGE_ELEMENT = /^(html|body|:root)$/i;
/**
 * Matches the attributes, classes, ids and pseudo-classes that may go inside `:host()`. It leaves
 * out pseudo-elements, which may not.
 */
const QUALIFIER = /^[[.#]|^:(?!:|(before|after|first-line|first-letter)$)/i;
const ANY_OF = /^:(is|where)$/i;
const COMBINATOR = /^[\s>+~/]/;

const is = (pattern: RegExp, part?: SelectorPart): boolean => !!part && pattern.test(part.name);

/**
 * Whether a simple selector names the page: `html`, `body`, `:root`, one of `pageClasses` or a
 * `data-` attribute. Keep `mayNamePage` in step, since it must accept all of these.
 */
function isPage({ name }: SelectorPart): boolean {
  if (name.startsWith('.')) return pageClasses.has(unescapeName(name.slice(1)));
  return PAGE_ELEMENT.test(name) || /^\[\s*data-/i.test(name);
}

/** Whether an `:is()` or `:where()` has the page among its selectors. */
const hasPageAlternative = (part: SelectorPart): boolean =>
  is(ANY_OF, part) && !!part.inner?.some((each) => isPage(each) || hasPageAlternative(each));

const usesHas = (part: SelectorPart): boolean => is(/^:has$/i, part) || !!part.inner?.some(usesHas);

/** Returns the index of the first part, from `index` on, that is not a `QUALIFIER`. */
function endOfQualifiers(parts: SelectorPart[], index: number): number {
  while (is(QUALIFIER, parts[index])) index++;
  return index;
}

/**
 * Rewrites a selector for the page as `:is(original, :where(:host(…)))`, and adds the host selector
 * to `hosts`. `:is()` keeps the original's specificity, so rules win and lose as in a document.
 */
function withHostAlternative(parts: SelectorPart[], hosts: Set<string>): string {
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
  let start = parts.findIndex((part) => !is(COMBINATOR, part) && part.name !== '&');
  const first = parts[start];
  if (!first || !(isPage(first) || hasPageAlternative(first))) return mapFunctions(parts, hosts);

  let end = endOfQualifiers(parts, start + 1);
  if (hasPageAlternative(first)) {
    // `mapFunctions` maps the inside of the `:is()`, so only the qualifiers after it are left.
    start++;
  } else if (is(/^[\s>]+$/, parts[end]) && is(/^body$/i, parts[end + 1])) {
    // The host stands for both `html` and `body`, so `html body` becomes one host selector.
    end = endOfQualifiers(parts, end + 2);
  }
  const rest = parts.slice(end);
  if (start === end || (onlyAsAncestor && rest.every((part) => is(COMBINATOR, part)))) {
    return mapFunctions(parts, hosts);
  }
  return (
    mapFunctions(parts.slice(0, start), hosts) +
    withHostAlternative(parts.slice(start, end), hosts) +
    mapFunctions(rest, hosts)
  );
}

/**
 * Maps each selector of a comma-separated list. `onlyAsAncestor` is for the inside of `:not()`:
 * `:not(.dark *)` must take the host into account, but `:not(.dark)` is left as it is.
 */
function mapList(parts: SelectorPart[], hosts: Set<string>, onlyAsAncestor = false): string {
  const selectors: SelectorPart[][] = [[]];
  for (const part of parts) {
    if (part.name === ',') selectors.push([]);
    else selectors.at(-1)!.push(part);
  }
  return selectors.map((selector) => mapSelector(selector, hosts, onlyAsAncestor)).join(',');
}

/** A quick test that saves parsing most selectors. A backslash passes: it may spell any name. */
function mayNamePage(selectors: string): boolean {
  if (/html|body|:root|data-|\\/i.test(selectors)) return true;
  return [...pageClasses].some((name) => selectors.includes(`.${name}`));
}

/**
 * Rewrites each selector that starts at the page, such as `html.dark p`, to match from a shadow
 * host too. The `:host()` selectors that it writes are added to `hosts`.
 */
export function mapToHost(selectors: string, hosts: Set<string>): string {
  return mayNamePage(selectors) ? mapList(parseSelectors(selectors), hosts) : selectors;
}
