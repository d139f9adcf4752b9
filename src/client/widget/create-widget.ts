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
    // It has a closed shadow root, or is an element that can have none.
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
  // It is in no document, so no policy blocks the `<style>`s in it.
  const head = owner.createElement('head');
  // `:lang()` and `:dir()` follow attributes, which no CSS can reset.
  shell.lang = '';
  if (!inherit.includes('direction')) shell.dir = 'ltr';
  portal.setAttribute(PORTAL_MARK, '');
  portal.popover = 'manual';

  const adapter = new Adapter(shell, { rem, inherit });
  root[WIDGET_KEY] = { html, adapt: adapter.adaptSheet.bind(adapter) };

  /** Runs whenever the widget comes into view: it may have been moved, or be in a dialog that has opened. */
  function onShown(): void {
    registerRem(host.ownerDocument);
    adapter.checkPage();
    if (!host.isConnected) return;
    // What is shown last lies on top of the page's other popovers and dialogs.
    portal.togglePopover?.(false);
    portal.togglePopover?.(true);
  }

  /** A stylesheet that the page loads later may register one of the widget's custom properties. */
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
  // A caller who does not wait for it should not get an unhandled rejection on top of the failed request.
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
