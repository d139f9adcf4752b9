import { unescapeName } from '../css/escape.ts';
import { upsert } from '../upsert.ts';

/** A value that no typed property accepts. */
const PROBE = '[0]';

/**
 * Caches, for each document, whether a custom property is registered. An entry is dropped when the
 * document's number of stylesheets has changed.
 */
const answers = new WeakMap<Document, { sheetCount: number; registered: Map<string, boolean> }>();

/** Adds an element that gives each of these properties one value, and returns it. */
function addProbe(parent: ParentNode, names: string[], value: string): HTMLElement {
  const element = parent.appendChild(parent.ownerDocument!.createElement('div'));
  element.style.cssText = names.map((name) => `${name}:${value}`).join(';');
  return element;
}

/**
 * Returns those of `names` that the document has registered. No API lists them, so each is tested
 * in `root`, which must be connected. An unregistered property accepts any value, is inherited and
 * has no initial value; one that fails any of these tests is registered.
 */
export function registeredByPage(root: ShadowRoot, names: string[]): string[] {
  const owner = root.ownerDocument;
  const sheetCount = owner.styleSheets.length;
  if (answers.get(owner)?.sheetCount !== sheetCount) answers.delete(owner);
  const { registered } = upsert(answers, owner, () => ({ sheetCount, registered: new Map() }));

  const unknown = names.filter((name) => !registered.has(name));
  if (unknown.length) {
    const host = addProbe(root, [], '');
    // Test inside a nested shadow root, so that the widget's own rules cannot affect the result.
    const parent = addProbe(host.attachShadow({ mode: 'open' }), unknown, PROBE);
    const heir = getComputedStyle(addProbe(parent, [], ''));
    const reset = getComputedStyle(addProbe(parent, unknown, 'initial'));
    for (const name of unknown) {
      const [inherited, initial] = [heir, reset].map((style) =>
        style.getPropertyValue(unescapeName(name)),
      );
      registered.set(name, inherited !== PROBE || !!initial);
    }
    host.remove();
  }
  return names.filter((name) => registered.get(name));
}
