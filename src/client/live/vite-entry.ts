import { connectVite } from './vite.ts';
import type { HotChannel } from './vite-channel.ts';

export * from '../index.ts';

/** The `VitePage` that the plugin's generated modules call. */
export const _page = connectVite((import.meta as { hot?: HotChannel }).hot);
