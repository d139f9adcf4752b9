// Isolates a widget from the page around it. `createWidget` takes a host element and sheets, and
// returns the elements to render into, in a shadow root with its own `<html>` and `<body>`.
// `reset.ts` stops inherited styles, and `Adapter` rewrites the CSS that a shadow root does not
// isolate: `rem`, font names and custom properties.
import { styleRoots } from '../index.ts';
import { WIDGET_KEY, widgetOf } from '../nodes.ts';
import { WIDGET_RESET } from '../order.ts';
import type { WidgetHooks } from '../source.ts';
import { Adapter } from './adapter.ts';
import { checkArguments, fail } from './check.ts';
import { followPage } from './follow.ts';
import { FLOAT, PORTAL_MARK, registerRem, resetFor, SHELL } from './reset.ts';
import type { Widget, WidgetOptions } from './types.ts';
import { watchContent } from './watch-content.ts';

/** A shadow root cannot be taken off its host, so `dispose` leaves it here for the next widget. */
const SPARE_ROOT = Symbol.for('styleroots:spare-root');

type Host = Element & { [SPARE_ROOT]?: ShadowRoot };

function takeRoot(host: Host, mode: ShadowRootMode): ShadowRoot {
  const spare = host[SPARE_ROOT];
  if (spare?.mode === mode) {
    delete host[SPARE_ROOT];
    return spare;
  }
  try {
    // `attachShadow` would empty a declarative shadow root, and give no error.
    if (!host.shadowRoot) return host.attachShadow({ mode });
  } catch {
    // The host has a closed shadow root, or is an element that can have none.
  }
  return fail(
    `this <${host.localName}> already has a shadow root, or cannot have one. Pass a new <div>.`,
  );
}

/**
 * Gives `host` a shadow root in which everything looks as it would in a blank page of its own, and
 * which leaves the page around it unchanged.
 */
export function createWidget(host: Element, options: WidgetOptions = {}): Widget {
  const { sheets = [], rem = 16, inherit = [], follow = [], mode = 'open', ...others } = options;
  checkArguments(host, { sheets, rem, inherit, follow, mode }, Object.keys(others));
  const root: ShadowRoot & { [WIDGET_KEY]?: WidgetHooks } = takeRoot(host, mode);
  const owner = host.ownerDocument;
  const add = (parent: Node, name: string): HTMLElement =>
    parent.appendChild(owner.createElement(name));

  root.replaceChildren();
  const shell = add(root, SHELL);
  const html = add(add(shell, FLOAT), 'html');
  const body = add(html, 'body');
  const container = add(body, 'div');
  const portal = add(body, 'div');
  // `head` stays outside the document, so that a Content Security Policy does not block the
  // `<style>`s in it.
  const head = owner.createElement('head');
  // Reset `lang` and `dir` as attributes, since `:lang()` and `:dir()` ignore any CSS reset.
  shell.lang = '';
  if (!inherit.includes('direction')) shell.dir = 'ltr';
  portal.setAttribute(PORTAL_MARK, '');
  portal.popover = 'manual';

  const adapter = new Adapter(shell, { rem, inherit });
  root[WIDGET_KEY] = { html, adapt: adapter.adaptSheet.bind(adapter) };

  /**
   * Registers `REM`, checks the page's custom properties and raises the portal. It runs whenever
   * the widget is displayed, since the host may have been moved, or be in a dialog that has opened.
   */
  function onShown(): void {
    registerRem(host.ownerDocument);
    adapter.checkPage();
    if (!host.isConnected) return;
    // Reopen the portal, because the popover or dialog that was opened last lies on top.
    portal.togglePopover?.(false);
    portal.togglePopover?.(true);
  }

  /**
   * Checks the page again when it loads a stylesheet, which may register one of the widget's custom
   * properties.
   */
  function onPageLoad({ target }: Event): void {
    const { sheet, textContent } = target as HTMLStyleElement;
    if (sheet && (sheet.href || textContent.includes('@property'))) adapter.checkPage();
  }

  const reset = resetFor({ rem, inherit });
  reset._claim(root, [WIDGET_RESET], 1);
  shell.onanimationstart = ({ target }) => target === shell && onShown();
  owner.addEventListener('load', onPageLoad, true);
  onShown();
  const undos = [
    watchContent(root, head, adapter),
    followPage(html, follow),
    ...sheets.map((each) => each.attach(root)),
  ];
  const hooks = widgetOf(root);
  const ready = Promise.all(sheets.map((each) => each.ready)).then(() => {});
  // Mark `ready` as handled, so that a caller who does not await it gets no unhandled rejection.
  ready.catch(() => {});

  function dispose(): void {
    if (widgetOf(root) !== hooks) return;
    for (const undo of undos) undo();
    styleRoots.delete(root);
    reset._claim(root, [WIDGET_RESET], -1);
    owner.removeEventListener('load', onPageLoad, true);
    root.replaceChildren();
    delete root[WIDGET_KEY];
    adapter.updateSheets();
    // Without a slot, the empty shadow root would go on hiding the host's own children.
    if (host.hasChildNodes()) add(root, 'slot');
    (host as Host)[SPARE_ROOT] = root;
  }

  return { container, portal, head, html, root, ready, dispose };
}
