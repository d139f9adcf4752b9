import fs from 'node:fs';
import { expect, test } from 'vitest';
import { rewriteAtomically } from '../../src/server/emit/atomic-write.ts';
import { createProject } from '../support/project.js';

test('a rewritten file keeps its mode and the link to it, and leaves nothing beside it', async () => {
  const project = createProject({ 'real/a.json': 'old' });
  const real = project.path('real/a.json');
  fs.chmodSync(real, 0o660);
  const { mode } = fs.statSync(real);
  project.link('a.json', real);
  await rewriteAtomically(project.path('a.json'), 'new');
  expect(project.read('real/a.json')).toBe('new');
  expect(fs.statSync(real).mode).toBe(mode);
  expect(fs.lstatSync(project.path('a.json')).isSymbolicLink()).toBe(true);
  expect(project.list('real')).toEqual(['a.json']);
});
