// Chromium is the judge of what sheets mean, side by side and joined.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinableRuns, joinCss, joinedMap } from '../../src/server/compile/link/join.ts';
import { openPage } from '../support/browser.js';
import { listen } from '../support/server.js';

const SVG = 'url(http://www.w3.org/2000/svg)';
const HTML = '"http://www.w3.org/1999/xhtml"';
const BODY = '<p class="c"><a class="c"></a><svg><a class="c"><g/></a></svg></p>';

/** Returns a function that gives the `order` of each element under a list of sheets. */
async function openJudge() {
  const { origin } = await listen(({ url }, response) => {
    const n = /^\/(\d+)\.css$/.exec(url)?.[1];
    response.setHeader('content-type', n ? 'text/css' : 'text/html');
    response.end(n ? `.c { order: ${n} }` : `<!doctype html>${BODY}`);
  });
  const page = await openPage(origin);
  return (texts) =>
    page.evaluate(async (all) => {
      document.head.replaceChildren();
      const add = (css) =>
        new Promise((resolve) => {
          const style = document.createElement('style');
          Object.assign(style, { textContent: css, onload: resolve, onerror: resolve });
          document.head.append(style);
        });
      await Promise.all(all.map(add));
      return [...document.body.querySelectorAll('*')].map((each) => getComputedStyle(each).order);
    }, texts);
}

const sheetsOf = (texts) => texts.map((css) => ({ css }));
const LAYERS = ['', '', '@layer x, y;', '@layer y;'];
const IMPORTS = ['', '', '@import "/#.css";', '/* ; */@IMPORT url(/#.css) layer(x);'];
const NAMESPACES = [
  ...['', '', '', `@namespace ${SVG};`, `@namespace ${HTML};`],
  ...[`@namespace n ${SVG};`, `@namespace n ${HTML};`],
];
const RULES = [
  ...['', '.c{order:#}', 'a{order:#}', 'n|a.c{order:#}', ':is(a, g):not([b="|"]){order:#}'],
  ...['p .c>*{order:#}', '@layer y{.c{order:#}}', '@layer x{.c{order:#}}', 'b{c:"@import"}'],
];
const ENDINGS = [
  ...['', '', '', ';', '}', '/* open', '/*/', 'p', '@layer z', '@import "/#.css"', '\\', '-->'],
  ...[
    '@media all{g{order:#',
    'p{order:#;b:"open',
    "p{b:'\\",
    'p{b:url(a\\)',
    'p{b:f([',
    '@media x',
  ],
];

function samples(...choices) {
  const sheet = fc.tuple(...choices.map((each) => fc.constantFrom(...each)));
  const lists = fc.array(sheet, { minLength: 2, maxLength: 4 });
  return fc.sample(lists, { seed: 15, numRuns: 150 }).map((list) => {
    let n = 0;
    return list.map((pieces) => pieces.join('').replaceAll('#', () => ++n));
  });
}

test('each run, joined, means what its sheets meant side by side', async () => {
  const judge = await openJudge();
  for (const texts of samples(LAYERS, IMPORTS, NAMESPACES, RULES, ENDINGS)) {
    const runs = joinableRuns(sheetsOf(texts));
    expect(runs.flat()).toEqual(sheetsOf(texts));
    expect([texts, await judge(runs.map(joinCss))]).toEqual([texts, await judge(texts)]);
  }
});

test('as one text, each sheet keeps its own namespaces', async () => {
  const judge = await openJudge();
  const rules = RULES.filter((rule) => !rule.startsWith('n|'));
  const prefixed = NAMESPACES.slice(-2).map((rule) => `${rule}n|a.c{order:#}`);
  for (const texts of samples(LAYERS, [...NAMESPACES, ...prefixed], rules))
    expect([texts, await judge([joinCss(sheetsOf(texts))])]).toEqual([texts, await judge(texts)]);
});

test('as one text, no import is lost and layers keep their order', async () => {
  const judge = await openJudge();
  for (const texts of [
    ['@import "/1.css";', '@layer x; @import "/2.css";'],
    ['@layer y { .c { order: 1 } }', '@layer x, y; @import "/2.css" layer(x);'],
  ])
    expect(await judge([joinCss(sheetsOf(texts))])).toEqual(await judge(texts));
});

test('sheets are cut only where they must be', () => {
  const lengths = (...texts) => joinableRuns(sheetsOf(texts)).map((run) => run.length);
  expect(lengths()).toEqual([]);
  expect(lengths('a{}', 'b{', '/* @import', 'c{};', 'd{}')).toEqual([5]);
  expect(lengths('@layer a;', '', '@import "a";', '@import "b"; a{}', 'b{}')).toEqual([5]);
  expect(lengths('a{}', 'b{}', '@import "a";', 'c{}')).toEqual([2, 2]);
  expect(lengths('a{}', '@namespace "a"; a{}', '', 'b{}')).toEqual([1, 2, 1]);
});

test('the map has a line for each line of the joined CSS', () => {
  const parts = ['a{b:"\\', '@import\n"a";\nb{}', '@namespace "a";\nc{}'].map((css, n) => ({
    css,
    maps: [],
    source: { file: `/${n}.css` },
  }));
  expect(joinedMap(parts).mappings.split(';')).toHaveLength(joinCss(parts).split('\n').length);
});

test('whatever a sheet ends in, the next one applies', async () => {
  const judge = await openJudge();
  const piece = fc.constantFrom(...'{}()[];"\'\\\n@a/*', 'url(', '/*', '*/');
  const endings = fc.sample(fc.string({ unit: piece, maxLength: 8 }), { seed: 15, numRuns: 200 });
  for (const css of [...endings, `a{b:url(${'a'.repeat(15e6)});c:"${'a'.repeat(15e6)}`]) {
    const [order] = await judge([joinCss(sheetsOf([css, '.c{order:1}']))]);
    expect([css.slice(0, 40), order]).toEqual([css.slice(0, 40), '1']);
  }
});
