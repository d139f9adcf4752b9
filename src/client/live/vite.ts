import { VITE_EVENT, type StyleFault } from '../../shared/messages.ts';
import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import type { ViteUpdate } from '../../shared/vite-messages.ts';
import { importLink } from '../links.ts';
import { hasDom } from '../nodes.ts';
import { sheetOf } from '../sheets.ts';
import { imported } from '../style-roots.ts';
import { LiveClient } from './client.ts';
import { ImportedSheets } from './imported-sheets.ts';
import type { HotChannel } from './vite-channel.ts';
import { ViteTags } from './vite-tags.ts';

/** What the modules that the plugin generates may ask of the page. */
export interface VitePage {
  follow: ViteTags['follow'];
  drop: ImportedSheets['drop'];
  groupFor: ImportedSheets['groupFor'];
}

let overlay: HTMLElement | undefined;
let shown: string | undefined;

function showFault(fault: StyleFault | undefined): void {
  const description = JSON.stringify(fault);
  if (description === shown) return;
  shown = description;
  overlay?.remove();
  const Overlay = customElements.get('vite-error-overlay');
  if (!fault || !Overlay) return;
  const { message, file, line, column } = fault;
  // The overlay trims the frame, which would pull its first line out of step.
  const frame = fault.frame && `\u200b${fault.frame}`;
  const loc = line === undefined ? undefined : { file, line, column };
  overlay = new Overlay({ message, stack: '', id: file, frame, plugin: 'styleroots', loc });
  (document.body ?? document.documentElement).append(overlay);
}

/** The stylesheets that index.html links are imports too. Returns their ids. */
function importPageLinks(): string[] {
  const selector = `link[${SHEET_ATTRIBUTE}][${SHEET_ATTRIBUTE}-import]`;
  return Array.from(document.querySelectorAll<HTMLLinkElement>(selector), (link) => {
    const sheet = sheetOf(link.getAttribute(SHEET_ATTRIBUTE)!);
    if (sheet.css === undefined) sheet.href = link.href;
    importLink(sheet, link);
    return sheet.id;
  });
}

/** Starts live updates over Vite's socket. Nothing in a worker. */
export function connectVite(hot: HotChannel | undefined): VitePage | undefined {
  if (!hot || !hasDom()) return undefined;

  const client = new LiveClient(new URL(import.meta.url).origin, (message) =>
    hot.send(VITE_EVENT, message),
  );
  const tags = new ViteTags(hot, () => imported.keys());
  const order = new ImportedSheets(() => tags.schedule());
  const linked = importPageLinks();

  hot.on(VITE_EVENT, (message: ViteUpdate) => {
    client.apply(message);
    if (message.order) order.set([...new Set([...linked, ...message.order])], message.groups ?? {});
    showFault(message.faults[0]);
  });
  // An update may have added, moved or removed an import.
  hot.on('vite:afterUpdate', () => hot.send(VITE_EVENT, { type: 'watch', watches: [] }));
  const scripts = document.querySelectorAll<HTMLScriptElement>('script[type=module][src]');
  client.announce(Array.from(scripts, (script) => script.src));
  return {
    follow: tags.follow.bind(tags),
    drop: order.drop.bind(order),
    groupFor: order.groupFor.bind(order),
  };
}
