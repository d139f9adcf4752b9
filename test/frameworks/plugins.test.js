import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { expectStyle, forbidReload, openPage, styleOf, stylesOf } from '../support/browser.js';
import { backgroundWidth, countRules, RED } from '../vite/support.js';
import { ADDRESS, installApp } from './support.js';

// The last test's server has been killed, but its lock may still name a process.
const PREVIEW = 'vite preview --bypass-lock';

let app;
beforeAll(async () => (app = await installApp('plugins')));

async function open(command) {
  const server = await app.serve(`${command} ${ADDRESS}`);
  onTestFinished(() => server.close());
  const page = await openPage(server.url);
  await page.waitForLoadState('networkidle');
  await page.waitForSelector('#inside');
  return page;
}

/** UnoCSS and vanilla-extract stand between two sheets of ours, and so beat only the first. */
async function expectStyled(page) {
  await expect.poll(() => stylesOf(page, '#utility', 'top', 'left')).toEqual(['1px', '3px']);
  expect(await stylesOf(page, '#extracted', 'top', 'left')).toEqual(['2px', '3px']);
  await expect
    .poll(() => stylesOf(page, '#inside', 'left', 'width', 'right'))
    .toEqual(['2px', '20px', '8px']);
  expect([await styleOf(page, 'h1'), await backgroundWidth(page, 'body h1')]).toEqual([RED, 3]);
  expect([await countRules(page, /^h1$/), await countRules(page, /^\.top-/)]).toEqual([1, 1]);
  await page.evaluate(() => window.loadMore());
  await expectStyle(page, 'h1', 'right').toBe('7px');
  expect(page.errors).toEqual([]);
}

test('UnoCSS and vanilla-extract work in development, and stay live', async () => {
  onTestFinished(() => app.restore());
  const page = await open('vite dev');
  await expectStyled(page);
  app.replace('box.css.js', 'width: 20', 'width: 30');
  await expectStyle(page, '#inside', 'width').toBe('30px');
  await page.waitForLoadState('networkidle');
  const expectNoReload = await forbidReload(page);
  app.replace('late.scss', '3px', '4px');
  await expectStyle(page, '#utility', 'left').toBe('4px');
  await expectNoReload();
  app.replace('main.js', 'right-[8px]', 'right-[9px]');
  await expectStyle(page, '#inside', 'right').toBe('9px');
});

test.each([
  ['a build', ''],
  ['a build with the CSS in its scripts', 'DELIVERY=js'],
  ['a build with chunks for old browsers too', 'LEGACY=both'],
  ['a build for old browsers alone', 'LEGACY=only'],
])('they work in %s', async (_name, variables) => {
  await app.run(`${variables} vite build`);
  await expectStyled(await open(PREVIEW));
});

test('a build with one CSS file has the utilities too', async () => {
  await app.run('ONE_FILE=1 vite build');
  const page = await open(PREVIEW);
  expect([await styleOf(page, 'h1'), await styleOf(page, '#utility', 'top')]).toEqual([RED, '1px']);
});

test('a library imports the CSS of both', async () => {
  await app.run('LIBRARY=1 vite build');
  const names = app.read('dist/library.js').match(/(?<=import "\.\/)[^"]+\.css/g);
  const css = names.map((name) => app.read(`dist/${name}`)).join('');
  for (const declaration of ['right:8px', 'width:20px', 'left:3px'])
    expect(css).toContain(declaration);
});
