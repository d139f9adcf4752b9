import { unescapeName } from '../css/escape.ts';
import { upsert } from '../upsert.ts';

/** A value that no typed property accepts. */
const PROBE = '[0]';

/** What is known of each document's properties, and how many stylesheets it had at that time. */
const answers = new WeakMap<Document, { sheetCount: number; registered: Map<string, boolean> }>();

/** Adds an element that gives each of these properties one value, and returns it. */
function addProbe(parent: ParentNode, names: string[], value: string): HTMLElement {
  const element = parent.appendChild(parent.ownerDocument!.createElement('div'));
  element.style.cssText = names.map((name) => `${name}:${value}`).join(';');
  return element;
}

/**
 * Those of the custom properties that the document has registered. No API lists them, so they are
 * tried out in `root`, which must be connected: any other takes every value, passes it on to
 * children, and has no initial one.
 */
export function registeredByPage(root: ShadowRoot, names: string[]): string[] {
  const owner = root.ownerDocument;
  const sheetCount = owner.styleSheets.length;
  if (answers.get(owner)?.sheetCount !== sheetCount) answers.delete(owner);
  const { registered } = upsert(answers, owner, () => ({ sheetCount, registered: new Map() }));

  const unknown = names.filter((name) => !registered.has(name));
  if (unknown.length) {
    const host = addProbe(root, [], '');
    // The widget's own rules do not reach into another shadow root.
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
