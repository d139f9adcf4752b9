import { expect, test } from 'vitest';
import { expectStyle, openPage } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { serveProject } from '../support/server.js';

test('a page whose theme is broken loads, shows the place, and recovers', async () => {
  const project = createProject({ 'light.scss': 'p {' });
  const { origin, styles } = await serveProject(project);
  const head = (await styles.tags([])) + (await styles.themeTags({ light: 'light.scss' }));
  project.write('index.html', `<!doctype html>${head}<p>Text</p>`);
  const page = await openPage(origin);
  await expect.poll(() => page.getByText('light.scss:1').count()).toBeGreaterThan(0);
  project.write('light.scss', 'p { color: red }');
  await expectStyle(page, 'p').toBe('rgb(255, 0, 0)');
});
