import { VITE_EVENT, type StyleFault } from '../../shared/messages.ts';
import type { ViteUpdate } from '../../shared/vite-messages.ts';
import { hasDom } from '../nodes.ts';
import { imported } from '../style-roots.ts';
import { LiveClient } from './client.ts';
import { ImportedSheets } from './imported-sheets.ts';
import { LazyPlaces } from './lazy-places.ts';
import { PageEntries } from './page-entries.ts';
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
  // Vite's overlay trims the frame, so a zero-width space protects the first line's indent.
  const frame = fault.frame && `\u200b${fault.frame}`;
  const loc = line === undefined ? undefined : { file, line, column };
  overlay = new Overlay({ message, stack: '', id: file, frame, plugin: 'styleroots', loc });
  (document.body ?? document.documentElement).append(overlay);
}

/** Starts live updates over Vite's socket. Returns undefined without `hot` or without a DOM. */
export function connectVite(hot: HotChannel | undefined): VitePage | undefined {
  if (!hot || !hasDom()) return undefined;

  const client = new LiveClient(new URL(import.meta.url).origin, (message) =>
    hot.send(VITE_EVENT, message),
  );
  const tags = new ViteTags(hot, () => imported.keys());
  const lazyPlaces = new LazyPlaces();
  const order = new ImportedSheets((sheet) => {
    lazyPlaces.noteImport(sheet);
    tags.schedule();
  });
  const entries = new PageEntries();

  hot.on(VITE_EVENT, (message: ViteUpdate) => {
    client.apply(message);
    if (message.order) {
      order.set(entries.withLinks(message.order, message.ends), message.groups ?? {});
      lazyPlaces.setLazy(message.order.slice(message.eagerCount));
    }
    showFault(message.faults[0]);
  });
  // A script's update may have changed its imports, so an empty message asks for the new order.
  hot.on('vite:afterUpdate', ({ updates }: { updates: { type: string }[] }) => {
    if (updates.some(({ type }) => type !== 'css-update'))
      hot.send(VITE_EVENT, { type: 'watch', watches: [] });
  });
  client.announce(entries.scripts);
  return {
    follow: tags.follow.bind(tags),
    drop: order.drop.bind(order),
    groupFor: order.groupFor.bind(order),
  };
}
