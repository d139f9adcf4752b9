// Each folder has its own logo.svg, and each `url()` must name the one that it names with Vite alone.
import { expect, test } from 'vitest';
import { build, createApp, html, readAll } from '../../vite/support.js';

const ODD = "light/it's (1)";
const FOLDERS = {
  dark: 'dark',
  light: 'light',
  brand: 'brand',
  'light/img': 'lightImg',
  'dark/img': 'darkImg',
  [ODD]: 'odd',
};
const HEADER = '$logo: url(./logo.svg) !default; .header { background: $logo no-repeat }';

test.for([
  ['a default', HEADER, '@use "../light/header";', ['light']],
  [
    'a default that the sheet configures',
    HEADER,
    '@use "../light/header" with ($logo: url(./logo.svg));',
    ['dark'],
  ],
  ['a default that a third folder configures', HEADER, '@use "../brand/theme";', ['brand']],
  [
    'a default that is set before @import',
    HEADER,
    '$logo: url(./logo.svg); @import "../light/header";',
    ['dark'],
  ],
  [
    'two URLs of one text in one value',
    '@mixin layers($top) { background: $top, url("logo.svg") }',
    '@use "../light/header"; a { @include header.layers(url("logo.svg")) }',
    ['dark', 'light'],
  ],
  [
    'a URL that starts with a variable',
    '$p: "img"; a { background: url("#{$p}/logo.svg") }',
    '@use "../light/header";',
    ['darkImg'],
  ],
  [
    'a URL that ends with a variable',
    '$n: "logo"; $u: url("img/#{$n}.svg"); a { background: $u red }',
    '@use "../light/header";',
    ['lightImg'],
  ],
  [
    'a string of a partial',
    '$v: "./logo.svg";',
    '@use "../light/header"; a { background: url(header.$v) }',
    ['dark'],
  ],
  [
    'a computed URL, whose text a partial also has',
    '$unused: url(logo.svg);',
    '@use "../light/header"; $n: logo; a { background: url(#{$n}.svg) }',
    ['dark'],
  ],
  ['a folder with an odd name', '', `@use "../${ODD}/part";`, ['odd']],
])('%s', async ([, partial, sheet, expected]) => {
  const project = createApp({
    'index.html': html(),
    'main.js': `import './dark/app.scss';`,
    'dark/app.scss': sheet,
    'light/_header.scss': partial,
    'brand/_theme.scss': '@use "../light/header" with ($logo: url(./logo.svg));',
    [`${ODD}/_part.scss`]: 'a { background: url(logo.svg) }',
    ...Object.fromEntries(
      Object.entries(FOLDERS).map(([folder, id]) => [`${folder}/logo.svg`, `<svg id="${id}"/>`]),
    ),
  });
  const logosIn = async (config) => {
    await build(project, { ...config, build: { assetsInlineLimit: 0 } });
    const urls = [...readAll(project, '.css').matchAll(/\/assets\/[\w.-]+\.svg/g)];
    return urls.map(([url]) => /id="(\w+)"/.exec(project.read(`dist${url}`))[1]);
  };
  expect(await logosIn({ options: false })).toEqual(expected);
  expect(await logosIn({})).toEqual(expected);
});
