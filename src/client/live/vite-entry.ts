import { connectVite } from './vite.ts';
import type { HotChannel } from './vite-channel.ts';

export * from '../index.ts';

/** For generated modules. */
export const _page = connectVite((import.meta as { hot?: HotChannel }).hot);
