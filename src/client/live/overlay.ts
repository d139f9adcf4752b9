import type { StyleFault } from '../../shared/messages.ts';

// The page cannot restyle the overlay: `!important` rules in a shadow tree override all of the
// page's, and `all: initial` stops inheritance.
const CSS = `
:host {
  all: initial !important; direction: ltr !important;
  position: fixed !important; inset: 0 !important; z-index: 2147483647 !important;
}
:host::before, :host::after { content: none !important }
[popover] {
  box-sizing: border-box; width: 100vw; max-width: none; height: 100vh; max-height: none;
  position: fixed; inset: 0; margin: 0; padding: min(8vh, 64px) 16px; border: 0; overflow: auto;
  background: rgb(12 14 20 / 0.78); color: #e8eaf0; color-scheme: dark; outline: 0;
  backdrop-filter: blur(4px);
  font: 14px/1.55 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace;
}
section, footer { box-sizing: border-box; max-width: 880px; margin: 0 auto 16px }
section {
  padding: 20px 24px; border-top: 4px solid #ff6b6b; border-radius: 8px;
  background: #1b1e27; box-shadow: 0 16px 48px rgb(0 0 0 / 0.5);
}
p { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere }
.place { color: #7cc7ff }
.message { margin-top: 6px; color: #ff9c9c; font-size: 16px; font-weight: 600 }
pre { margin: 16px 0 0; padding: 12px 16px; border-radius: 6px; overflow: auto; background: #11131a; font: inherit }
footer { display: flex; gap: 16px; align-items: center; justify-content: space-between }
button {
  padding: 6px 14px; border: 1px solid #596078; border-radius: 6px;
  background: #1b1e27; color: inherit; font: inherit; cursor: pointer;
}`;

let host: HTMLElement | undefined;
let shown = '[]';

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function describe({ file, line, column, message, frame }: StyleFault): HTMLElement {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  const section = element(
    'section',
    '',
    element('p', 'place', place),
    element('p', 'message', message),
  );
  section.setAttribute('role', 'alert');
  if (frame) section.append(element('pre', '', frame));
  return section;
}

function dismiss(): void {
  host?.remove();
  host = undefined;
  removeEventListener('keydown', onKey, true);
}

function onKey(event: KeyboardEvent): void {
  if (event.key === 'Escape') dismiss();
}

/**
 * Shows `faults` over the page, or clears the overlay if there are none. Once dismissed, it stays
 * away until the faults change.
 */
export function showFaults(faults: StyleFault[]): void {
  const description = JSON.stringify(faults);
  if (description === shown) return;
  shown = description;
  dismiss();
  if (!faults.length) return;

  const close = element('button', '', 'Dismiss (Esc)');
  close.onclick = dismiss;
  const hint = element('span', '', 'The last good styles stay until the next good save.');
  const dialog = element('div', '', ...faults.map(describe), element('footer', '', hint, close));
  dialog.setAttribute('role', 'dialog');
  dialog.setAttribute('aria-label', 'Stylesheet errors');

  // A constructed sheet needs no nonce under a strict Content Security Policy.
  const styles = new CSSStyleSheet();
  styles.replaceSync(CSS);
  host = element('styleroots-overlay', '');
  const shadow = host.attachShadow({ mode: 'open' });
  shadow.adoptedStyleSheets = [styles];
  shadow.append(dialog);
  document.documentElement.append(host);
  addEventListener('keydown', onKey, true);

  // A popover is drawn above everything and, unlike a `<dialog>`, leaves the focus where it is.
  dialog.setAttribute('popover', 'manual');
  dialog.showPopover?.();
}
