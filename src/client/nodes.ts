// Nodes are tested by `nodeType`, because `instanceof` fails for the nodes of an iframe.
import type { WidgetHooks } from './source.ts';
import type { StyleRoot } from './types.ts';

const ELEMENT = 1;
const DOCUMENT = 9;
const FRAGMENT = 11;

/** Whether there is a real DOM. A server renderer's imitation of `document` does not count. */
export const hasDom = (): boolean => !!globalThis.document?.nodeType;

/** The host of a shadow root; undefined for any other node. */
export function hostOf(node: Node): Element | undefined {
  return node.nodeType === FRAGMENT ? (node as ShadowRoot).host : undefined;
}

/** Where a widget's shadow root keeps its hooks, so that every copy of the runtime finds them. */
export const WIDGET_KEY = Symbol.for('styleroots:widget');

/** The hooks of the widget whose shadow root this is; undefined for any other node. */
export const widgetOf = (node: Node): WidgetHooks | undefined =>
  (node as { [WIDGET_KEY]?: WidgetHooks })[WIDGET_KEY];

export function documentOf(node: StyleRoot): Document {
  return node.ownerDocument ?? (node as Document);
}

export function isStyleRoot(value: unknown): value is StyleRoot {
  const node = value as Node | null | undefined;
  return !!node && (node.nodeType === ELEMENT || node.nodeType === DOCUMENT || !!hostOf(node));
}

/** Returns the document for its `<head>`, since the two are one root, and any other node as is. */
export function normalize(node: StyleRoot): StyleRoot {
  return node === documentOf(node).head ? documentOf(node) : node;
}
