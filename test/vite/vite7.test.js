import { version } from 'vite';
import { expect, test, vi } from 'vitest';
import './build/link-build.js';
import './scenarios.js';
import './dev/updates.js';

vi.mock('vite', () => import('vite7'));

test('this file runs on Vite 7', () => {
  expect(version).toMatch(/^7\./);
});
