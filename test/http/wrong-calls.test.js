import { expect, test } from 'vitest';
import { createStyleServer } from '../../src/server/index.ts';
import { createProject } from '../support/project.js';
import { createStyles } from '../support/server.js';

const FILES = { 'a.module.css': '.a { top: 0 }' };

test('after close(), names and tags are refused, not made up', async () => {
  const styles = createStyles(createProject(FILES));
  await styles.close();
  for (const call of [() => styles.classes('a.module.css'), () => styles.tags(['a.module.css'])])
    await expect(call()).rejects.toMatchObject({ code: 'closed' });
});

test('easy slips are named', async () => {
  const project = createProject(FILES);
  const warnings = [];
  const logger = { warn: (message) => warnings.push(message) };
  const styles = createStyles(project, { sass: { includePaths: ['lib'] }, logger });
  expect(warnings).toEqual([expect.stringContaining('"loadPaths"')]);
  await expect(styles.themeTags(['dark.scss'])).rejects.toThrow('{ name: "dark.scss" }');
  await expect(styles.tags(['a.module.css'], 'nonce')).rejects.toThrow('as an object');
  expect(() => createStyleServer({ root: project.path('a.module.css') })).toThrow(
    'must be a folder',
  );
});
