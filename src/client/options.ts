import type { RuntimeOptions } from './types.ts';

export const options: RuntimeOptions = {};
