// Bootstrap and Element Plus with `sassThemes`, compared with a plain build of each theme.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openPage } from '../../support/browser.js';
import { createProject } from '../../support/project.js';
import { createStyles } from '../../support/server.js';
import { differences, MINIFIERS } from './oracle.js';

const SLOW = { timeout: 240_000 };

const BOOTSTRAP = `
  <h1>Title</h1><a href="#a">link</a><code>code</code><mark>mark</mark>
  <button class="btn btn-primary">a</button><button class="btn btn-outline-primary active">a</button>
  <button class="btn btn-primary btn-lg" disabled>a</button><button class="btn btn-link">a</button>
  <div class="card"><div class="card-header">a</div><p class="card-body text-primary">a</p></div>
  <div class="alert alert-primary"><a class="alert-link">a</a></div>
  <input class="form-control"><select class="form-select"></select>
  <input class="form-check-input" type="checkbox" checked>
  <nav class="nav nav-pills"><a class="nav-link active">a</a></nav>
  <div class="dropdown-menu show"><a class="dropdown-item active">a</a></div>
  <div class="progress"><div class="progress-bar progress-bar-striped progress-bar-animated">a</div></div>
  <ul class="pagination"><li class="page-item active"><a class="page-link">1</a></li></ul>
  <table class="table"><tr class="table-primary"><td>a</td></tr></table>
  <span class="badge text-bg-primary rounded">a</span><img class="img-thumbnail">
  <div data-bs-theme="dark"><a class="link-primary bg-primary-subtle">a</a></div>`;

/** The sheet with all themes, and each theme's CSS from a server that knows of no themes. */
async function compileAll(themes, sheet, packages) {
  const names = Object.keys(themes);
  const project = createProject({}, { packages });
  for (const name of names) {
    project.write(`_${name}.scss`, themes[name]);
    project.write(`${name}-app.scss`, sheet(name));
  }
  const files = Object.fromEntries(names.map((name) => [name, `_${name}.scss`]));
  const [themed, alone] = [{ sassThemes: { files } }, {}].map((each) =>
    createStyles(project, each),
  );
  const { css: merged } = await themed.compile(`${names[0]}-app.scss`);
  const plain = {};
  for (const name of names) plain[name] = (await alone.compile(`${name}-app.scss`)).css;
  return { merged, plain };
}

test(
  'Bootstrap in other colours and radii, at most 15% larger than with one brand',
  SLOW,
  async () => {
    const { merged, plain } = await compileAll(
      {
        acme: '$primary: #14795a; $border-radius: 10px;',
        bolt: '$primary: #ffc400; $border-radius: 0; $body-color: #321;',
        cove: '$primary: #4338ca; $border-radius: 1rem;',
      },
      (theme) => `@import '${theme}'; @import 'bootstrap/scss/bootstrap';`,
      ['bootstrap'],
    );
    const tab = await openPage(undefined, { reducedMotion: 'reduce' });
    const options = { merged, plain, sample: BOOTSTRAP };
    const only = ['no mark', 'on html', 'on a host', 'on a panel'];
    expect(await differences(tab, { ...options, only })).toEqual([]);
    const dark = {
      page: { 'data-bs-theme': 'dark' },
      only: ['on a panel'],
      minifier: 'lightningcss',
    };
    expect(await differences(tab, { ...options, ...dark })).toEqual([]);

    const sizeOf = (css) => gzipSync(MINIFIERS.lightningcss(css)).length;
    expect(sizeOf(merged) / sizeOf(plain.acme)).toBeLessThanOrEqual(1.15);
  },
);

test('Bootstrap with flags that add and remove rules', SLOW, async () => {
  const configured = (variables) => `@forward 'bootstrap/scss/bootstrap' with (${variables});`;
  const { merged, plain } = await compileAll(
    {
      flat: configured('$enable-rounded: false'),
      deep: configured(
        '$enable-shadows: true, $enable-gradients: true, $enable-transitions: false',
      ),
    },
    (theme) => `@use '${theme}';`,
    ['bootstrap'],
  );
  const only = ['no mark', 'on html', 'on a host', 'on a panel'];
  const tab = await openPage();
  expect(
    await differences(tab, { merged, plain, sample: BOOTSTRAP, only, minifier: 'esbuild' }),
  ).toEqual([]);
});

test('Element Plus', SLOW, async () => {
  const source = 'element-plus/theme-chalk/src';
  const colours = (primary) =>
    `@forward '${source}/common/var' with ($colors: ('primary': ('base': ${primary})));`;
  const parts = ['base', 'button', 'tag', 'input', 'link', 'dark/css-vars'];
  const { merged, plain } = await compileAll(
    { green: colours('green'), plum: colours('#86198f') },
    (theme) => `@use '${theme}';${parts.map((part) => `@use '${source}/${part}';`).join('')}`,
    ['element-plus'],
  );
  const sample = `<button class="el-button el-button--primary is-plain">a</button>
    <span class="el-tag el-tag--primary">a</span><a class="el-link el-link--primary">a</a>
    <div class="el-input"><div class="el-input__wrapper is-focus"><input></div></div>`;
  const tab = await openPage();
  const options = {
    merged,
    plain,
    sample,
    only: ['no mark', 'on html', 'on a host', 'on a panel'],
  };
  expect(plain.green).not.toBe(plain.plum);
  expect(await differences(tab, options)).toEqual([]);
  expect(await differences(tab, { ...options, page: { class: 'dark' } })).toEqual([]);
});
