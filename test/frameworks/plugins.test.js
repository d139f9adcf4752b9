import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { expectStyle, forbidReload, openPage, stylesOf } from '../support/browser.js';
import { backgroundWidth, RED } from '../vite/support.js';
import { expectNoWorse } from './oracle.js';
import { ADDRESS, installApps, onBoth } from './support.js';

let apps;
beforeAll(async () => (apps = await installApps('plugins')));

const open = (command) =>
  onBoth(apps, async (app) => {
    const server = await app.serve(`${command} ${ADDRESS}`);
    onTestFinished(() => server.close());
    const page = await openPage(server.url);
    await page.waitForSelector('#inside');
    await page.waitForLoadState('networkidle');
    return page;
  });

/** UnoCSS and vanilla-extract stand between two sheets of ours, and so beat only the first. */
async function expectStyled(pages) {
  await expectNoWorse(pages, {
    must: { 'Title color': RED, 'utility bottom': '1px', 'extracted width': '20px' },
    should: {
      'utility top': '1px',
      'utility left': '3px',
      'extracted top': '2px',
      'extracted left': '3px',
      '/^h1$/': 1,
      '/^\\.top-/': 1,
    },
  });
  const page = pages.ours;
  await expect
    .poll(() => stylesOf(page, '#inside', 'left', 'width', 'right'))
    .toEqual(['2px', '20px', '8px']);
  expect(await backgroundWidth(page, 'body h1')).toBe(3);
  await onBoth(pages, (each) => each.evaluate(() => window.loadMore()));
  await expectNoWorse(pages, { must: { 'Title right': '7px' } });
  expect(page.errors).toEqual([]);
}

test('UnoCSS and vanilla-extract work in development, and stay live', async () => {
  const app = apps.ours;
  onTestFinished(() => app.restore());
  const pages = await open('vite dev');
  await expectStyled(pages);
  const page = pages.ours;
  const expectNoReload = await forbidReload(page);
  app.replace('late.scss', '3 *', '4 *');
  await expectStyle(page, '#utility', 'left').toBe('4px');
  await expectNoReload();
  // These two edit scripts, for which Vite reloads the page.
  app.replace('box.css.js', 'width: 20', 'width: 30');
  await expectStyle(page, '#inside', 'width').toBe('30px');
  app.replace('main.js', 'right-[8px]', 'right-[9px]');
  await expectStyle(page, '#inside', 'right').toBe('9px');
});

test.each([
  ['a build', ''],
  ['a build with the CSS in its scripts', 'DELIVERY=js'],
  ['a build with chunks for old browsers too', 'LEGACY=both'],
  ['a build for old browsers alone', 'LEGACY=only'],
  ['a build with one CSS file', 'ONE_FILE=1'],
])('they work in %s', async (_name, variables) => {
  await onBoth(apps, (app) => app.run(`${variables} vite build`));
  await expectStyled(await open('vite preview'));
});

test('a library imports the CSS of both, which Vite alone leaves in a file', async () => {
  await onBoth(apps, (app) => app.run('LIBRARY=1 vite build'));
  const { ours, alone } = apps;
  const names = ours.read('dist/library.js').match(/(?<=import "\.\/)[^"]+\.css/g);
  const imported = names.map((name) => ours.read(`dist/${name}`)).join('');
  for (const css of [alone.read('dist/main.css'), imported])
    for (const declaration of ['right:8px', 'width:20px', 'left:3px'])
      expect(css).toContain(declaration);
});
