import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHECKOUT } from '../../support/project.js';
import differences from './differences.js';
import './table.js';

test('the manual lists exactly the differences', () => {
  const [, section] = readFileSync(`${CHECKOUT}docs/vite.md`, 'utf8').split(
    '## What differs from Vite alone',
  );
  const listed = [...section.matchAll(/^- (?:\*\*(.*?)\.\*\*)?/gm)].map(([, label]) => label);
  expect(new Set(listed)).toEqual(
    new Set(Object.values(differences).map(({ differs }) => differs)),
  );
});
