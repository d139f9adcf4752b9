import { expect, test } from 'vitest';
import { editedNames } from '../../src/server/store/likely-first.ts';
import { createProject } from '../support/project.js';
import { connect } from '../support/request.js';
import { serveProject } from '../support/server.js';

test('an edit reaches the members that name what it changed', () => {
  const tokens = (value) =>
    `$gap: ${value};\n$gap-x: 1px;\n$wide: $gap * 2;\n@mixin pad {\n  padding: $wide;\n}\n@function ink() { @return $gap-x }\n`;
  expect(editedNames(tokens('1px'), tokens('2px'))).toEqual(['gap', 'wide', 'pad']);
});

test('in a large app the likely sheets are sent first, and the unlikely ones still follow', async () => {
  const paths = Array.from({ length: 80 }, (_, index) => `/s${index}.scss`);
  const project = createProject({
    ...Object.fromEntries(paths.map((path) => [path, '@use "tokens"; a { top: tokens.$gap }'])),
    '_tokens.scss': '$accent: red;\n$gap: 1px;',
    '_other.scss': '@use "tokens"; $derived: tokens.$accent;',
    's0.scss': '@use "other"; a { color: other.$derived }',
    's79.scss': '@use "tokens"; a { color: tokens.$accent }',
  });
  const server = await serveProject(project);
  const client = await connect(server);
  client.watch(...paths.map((path) => ({ as: 'sheet', path })));
  await expect.poll(() => client.sheets().length).toBe(80);
  client.messages.length = 0;
  project.replace('_tokens.scss', 'red', 'blue');
  await expect
    .poll(() => client.sheets().map(({ path }) => path))
    .toEqual(['/s79.scss', '/s0.scss']);
  expect(client.sheets().map(({ css }) => css)).toEqual(
    Array(2).fill(expect.stringContaining('blue')),
  );
});
