import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import postcss from 'postcss';
import { expect, test } from 'vitest';
import { assetPlaceholder, fillAssets } from '../../src/server/compile/css/assets.ts';
import { codeFrame } from '../../src/server/compile/errors/code-frame.ts';
import { decodeStylesheet } from '../../src/server/compile/read/decode.ts';
import { joinCss } from '../../src/server/compile/link/join.ts';
import { minify } from '../../src/server/compile/css/lightning.ts';
import { hasGlobalRules } from '../../src/server/compile/modules/engine.ts';
import { decodePath, encodePath, isInside } from '../../src/server/compile/support/paths.ts';
import { rebaseUrls } from '../../src/server/compile/css/rebase-urls.ts';
import { scanSass } from '../../src/server/compile/sass/scan.ts';
import { StandIns } from '../../src/server/compile/css/stand-ins.ts';
import { positionAt, maskText } from '../../src/server/compile/read/mask.ts';
import {
  parseRoute,
  routeOfFile,
  stylesheetRoutes,
  withHash,
} from '../../src/server/http/routes.ts';
import { parseWatchMessage } from '../../src/server/live/watch-message.ts';
import { parseHashedPath } from '../../src/shared/urls.ts';
import { rulesOf } from '../support/css.js';

const check = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 7, numRuns: 300 });
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });

const TRAPS = [
  '{',
  '}',
  ';',
  '(',
  ')',
  ' ',
  'é',
  '@use x',
  '!global',
  't.$a:',
  'url(',
  '//',
  '/* ',
];
/** Comments, strings and URLs that are full of what looks like code, each with its kind. */
const inert = fc.oneof(
  textOf(...TRAPS, '"', "'", '\n').map((text) => ['comment', `/* ${text} */`]),
  textOf(...TRAPS, '"', "'", '*/').map((text) => ['comment', `// ${text}`]),
  textOf(...TRAPS, "'", '\\"', '\\\\', '#{"}"}').map((text) => ['value', `"${text}"`]),
  textOf('//', '/*', ';', '{', '}', '\\)', '#{f("(")}').map((text) => ['value', `url(x${text})`]),
);
const statementOf = ([kind, text]) => (kind === 'comment' ? `${text}\n` : `a { b: ${text}; }`);

test('the mask keeps offsets, finds the comments, and shows only code', () =>
  check(fc.array(inert), async (pieces) => {
    const source = pieces.map(statementOf).join('');
    const { code, comments } = maskText(source, true);
    expect(code).toHaveLength(source.length);
    expect(comments.map(({ start, end }) => source.slice(start, end))).toEqual(
      pieces.flatMap(([kind, text]) => (kind === 'comment' ? text : [])),
    );
    expect(code.replace(/\s/g, '')).toMatch(/^(a\{b:(""|url\(\));\})*$/);
  }));

test('the Sass scan finds just the loads, or else gives up', async () => {
  const load = fc.record({
    url: fc.constantFrom('a', './b c', '@/d;{'),
    rule: fc.constantFrom('use', 'forward', 'import'),
    tail: fc.constantFrom('', '\nas x', ' with ($a: ")")'),
  });
  const before = fc.oneof(inert, fc.constant(['value', `"#{1 /* it's */}"`]));
  let understood = 0;
  await check(fc.array(fc.tuple(before, load), { maxLength: 3 }), async (rows) => {
    const lines = rows.map(
      ([[kind, text], { url, rule, tail }]) =>
        `${kind === 'comment' ? `${text}\n` : `$v: ${text};`}@${rule} "${url}"${rule === 'use' ? tail : ''};\n`,
    );
    const { loads, obstacle } = scanSass(lines.join(''), 'scss');
    if (obstacle) return;
    understood++;
    expect(loads).toMatchObject(rows.map(([, { url, rule }]) => ({ url, rule })));
  });
  expect(understood).toBeGreaterThan(100);
});

test('any text can be scanned, and any bytes decode or give a StyleError', () =>
  check(
    fc.array(fc.constantFrom(...TRAPS, '"', '\\', '#{', '\n', '\r', '@import ', '@charset "')),
    async (units) => {
      const text = units.join('');
      for (const language of ['css', 'scss', 'sass']) {
        expect(maskText(text, language !== 'css', language === 'sass').code).toHaveLength(
          text.length,
        );
        scanSass(text, language);
        try {
          const decoded = decodeStylesheet(Buffer.from(text, 'latin1'), `a.${language}`);
          expect(!!decoded.warning).toBe(text.includes('é'));
        } catch (error) {
          expect([error.code, text.includes('é')]).toEqual(['encoding', true]);
        }
      }
    },
  ));

test("a frame's caret stands under the place", () =>
  check(fc.array(fc.nat(300), { minLength: 1 }), fc.nat(), async (lengths, pick) => {
    const plain = lengths.map((length) => 'x'.repeat(length)).join('\n');
    const offset = pick % (plain.length + 1);
    const text = `${plain.slice(0, offset)}!${plain.slice(offset)}`;
    const { line, column } = positionAt(text, offset);
    const rows = codeFrame(text, line, column).split('\n');
    const caret = rows.findIndex((row) => row.includes('^'));
    expect(rows[caret - 1][rows[caret].indexOf('^')]).toBe('!');
  }));

test('stand-ins give back what they hid, and minifying loses no declaration', () => {
  const declarations = fc.shuffledSubarray(
    [
      '*zoom:1',
      'color:red\\9',
      'scale:2',
      'top:0',
      'translate:1px',
      'content:"};"',
      'backdrop-filter:none',
      '-webkit-backdrop-filter:none',
      'order:1!important',
      `left:${'calc('.repeat(12)}1px${')'.repeat(12)}`,
    ],
    { minLength: 1 },
  );
  const wrapper = fc.constantFrom(
    '?',
    '@media \\0screen{?}',
    '@media(min-width:0\\0){?}',
    '@media print{?}',
  );
  const rule = fc.tuple(
    wrapper,
    declarations,
    fc.constantFrom(';', ';\n', ';/*;*/'),
    fc.constantFrom('', '>>>p'),
  );
  return check(fc.array(rule, { maxLength: 4 }), async (rules) => {
    const css = rules
      .map(([outer, body, gap, tail], n) => outer.replace('?', `.r${n}${tail}{${body.join(gap)}}`))
      .join('\n');
    const standIns = new StandIns(css);
    expect(standIns.css.split('\n')).toHaveLength(css.split('\n').length);
    expect(rulesOf(standIns.restore(standIns.css))).toEqual(rulesOf(css));
    const flat = (text) =>
      rulesOf(text)
        .map((each) => each.replaceAll(' ', ''))
        .flatMap((each) => each.match(/\.r\d[^,|]*/g).map((one) => each.replace(/\.r\d[^|]*/, one)))
        .sort();
    expect(flat(minify({ css, maps: [] }, { file: 'a', id: 'a' }).css)).toEqual(flat(css));
  });
});

test('joined CSS has every rule once, in order, with the imports in front', () => {
  const part = fc.tuple(
    fc.constantFrom('', '@import "//a";', '/* @import */@IMPORT url(//b) print;\n'),
    fc.constantFrom('', 'a{b:"@import"}', '@media x{c{d:e}}'),
  );
  return check(fc.array(part, { minLength: 1 }), async (parts) => {
    const inOrder = [0, 1].flatMap((index) => parts.flatMap((each) => rulesOf(each[index])));
    expect(rulesOf(joinCss(parts.map((each) => ({ css: each.join('') }))))).toEqual(inOrder);
  });
});

test('a sheet has no global rules only if each selector needs a scoped name', () => {
  const needsName = {
    '.s': true,
    'p #s:hover': true,
    '.s[a=","]': true,
    p: false,
    '.sx': false,
    ':not(.s)': false,
    '[a=".s"]': false,
    ':is(.s, p)': false,
  };
  const selectors = fc.array(fc.constantFrom(...Object.keys(needsName)), {
    minLength: 1,
    maxLength: 3,
  });
  return check(fc.array(selectors, { maxLength: 3 }), fc.boolean(), async (rules, isWrapped) => {
    const css = rules.map((list) => `${list.join(',')}{}`).join('');
    const root = postcss.parse(isWrapped ? `@media print{${css}}` : css);
    expect(hasGlobalRules(root, (name) => name === 's')).toBe(
      rules.flat().some((each) => !needsName[each]),
    );
  });
});

const name = textOf(
  'a',
  ' ',
  'é',
  '日',
  '😀',
  '%',
  '%20',
  '#',
  '?',
  '+',
  '(',
  ')',
  "'",
  '"',
  '.',
  '*',
).map((text) => `n${text}x`);

test('a URL leads to its file and keeps its suffix, however it is written', () =>
  check(
    name,
    fc.constantFrom('', '?v=1', '#a', '?#iefix'),
    fc.nat(3),
    async (file, suffix, form) => {
      const escaped = file.replace(/[%#?]/g, encodeURIComponent).replace(/[ ()'"]/g, '\\$&');
      const written = [
        `url(${encodePath(file)}?)`,
        `URL( "${escaped}?" )`,
        `url(${escaped}?)`,
        `image-set('${escaped}?' 1x)`,
      ];
      const value = written[form].replace('?', suffix);
      const rewrite = async (path) =>
        assetPlaceholder({ file: `/root/${path}`, hash: 'ab' }, '/root');
      const { css } = await postcss([rebaseUrls(rewrite)]).process(`a{b:${value}}`, {
        from: undefined,
      });
      const found = [];
      fillAssets(css, '/root', (asset, rest) => found.push([posix.basename(asset.file), rest]));
      expect(found).toEqual([[file, suffix]]);
    },
  ));

test('a file has a route, and a hashed URL, that lead back to it', () =>
  check(
    fc.array(name, { minLength: 1, maxLength: 3 }),
    fc.nat(2),
    fc.constantFrom('.css', '.SCSS', '.Sass'),
    async (names, up, extension) => {
      for (const [path, root] of [
        [posix, '/a/b'],
        [win32, 'C:\\a\\b'],
      ]) {
        const file = path.join(root, ...Array(up).fill('..'), ...names) + extension;
        const route = routeOfFile(root, file, path);
        const url = new URL(encodePath(withHash(route, '0123abcd', '.css')), 'http://localhost/');
        const { stem } = parseHashedPath(decodePath(url.pathname.slice(1)));
        expect(stylesheetRoutes(stem)).toContain(route);
        expect(parseRoute(root, route, path).file).toBe(file);
      }
    },
  ));

test('no route leaves the root without saying so', () =>
  check(textOf('..', '.', '/', '\\', 'a', 'C:', '\0', '@module/'), async (route) => {
    for (const [path, root] of [
      [posix, '/a/b'],
      [win32, 'C:\\a\\b'],
    ])
      expect(isInside(root, parseRoute(root, route, path)?.file ?? root, path)).toBe(true);
  }));

test('a socket message is taken only if it is well formed', () => {
  const any = fc.jsonValue({ maxDepth: 1 });
  const watch = fc.record(
    { as: fc.oneof(fc.constant('link'), any), path: any, hash: any },
    { requiredKeys: ['as', 'path'] },
  );
  const message = fc.record({
    type: fc.constant('watch'),
    watches: fc.array(fc.oneof(watch, any), { maxLength: 2 }),
  });
  return check(fc.oneof(message, any), async (data) => {
    const isWatch = (each) =>
      each?.as === 'link' &&
      [each.path, 'hash' in each ? each.hash : ''].every((field) => typeof field === 'string');
    expect(!!parseWatchMessage(data)).toBe(data?.type === 'watch' && data.watches.every(isWatch));
  });
});
