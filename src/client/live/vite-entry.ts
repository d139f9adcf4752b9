import { connectVite, type HotChannel } from './vite.ts';

export * from '../index.ts';

connectVite((import.meta as { hot?: HotChannel }).hot);
