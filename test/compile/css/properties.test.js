import { posix } from 'node:path';
import fc from 'fast-check';
import postcss from 'postcss';
import { expect, test } from 'vitest';
import { assetPlaceholder, fillAssets } from '../../../src/server/compile/css/assets.ts';
import { minify } from '../../../src/server/compile/css/lightning.ts';
import { encodePath } from '../../../src/server/compile/support/paths.ts';
import { rebaseUrls } from '../../../src/server/compile/css/rebase-urls.ts';
import { StandIns } from '../../../src/server/compile/css/stand-ins.ts';
import { rulesOf } from '../../support/css.js';
import { check, fileName } from '../../support/properties.js';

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

test('a URL leads to its file and keeps its suffix, however it is written', () =>
  check(
    fileName,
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
