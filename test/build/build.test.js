import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { get } from '../support/request.js';
import { createStyles, listen } from '../support/server.js';

const FILES = {
  'src/app.scss': '@use "t"; a { color: t.$c; background: url(img/dot.png) }',
  'src/_t.scss': '$c: red;',
  'src/img/dot.png': 'PNG',
  'src/ui/card.module.css': '.card { composes: base from "../base.css"; top: 0 }',
  'src/base.css': '.base { background: url(img/dot.png) }',
  'node_modules/kit/package.json': '{ "name": "kit", "version": "1.0.0" }',
  'node_modules/kit/kit.scss': 'k { left: 0 }',
};
const ENTRIES = ['*.scss', 'ui/*', 'kit/kit.scss'];
const unhashed = (names) => names.map((name) => name.replace(/\.[0-9a-f]{8}\./, '.'));

function setUp() {
  const project = createProject(FILES);
  const styles = createStyles(project, { root: project.path('src') });
  return {
    project,
    styles,
    build: (entries = ENTRIES) => styles.build({ entries, outDir: project.path('dist') }),
  };
}

test('writes hashed, minified files and a manifest, the same in any folder', async () => {
  const [one, other] = [setUp(), setUp()];
  const { files } = await one.build();
  await other.build();
  expect(unhashed(one.project.list('dist'))).toEqual([
    'app.css',
    'assets/dot.png',
    'base.css',
    'kit/kit.css',
    'manifest.json',
    'ui/card.module.css',
    'ui/card.module.css',
  ]);
  expect(one.project.read(`dist/${files.find(({ path }) => path.startsWith('app')).path}`)).toMatch(
    /^a\{color:red;background:url\("?assets\/dot\.[0-9a-f]{8}\.png"?\)\}$/,
  );
  expect(one.project.read('dist/manifest.json')).toBe(other.project.read('dist/manifest.json'));
});

test('a failed build leaves the previous output whole; a good one removes only its own old files', async () => {
  const { project, build } = setUp();
  await build();
  project.write('dist/index.html', 'mine');
  const before = project.list('dist').map((name) => [name, project.read(`dist/${name}`)]);
  project.write('src/_t.scss', '$c: ;');
  await expect(build()).rejects.toMatchObject({ name: 'StyleError', line: 1 });
  await expect(build(['*.less'])).rejects.toThrow('No stylesheet matches "*.less"');
  expect(project.list('dist').map((name) => [name, project.read(`dist/${name}`)])).toEqual(before);

  project.write('src/_t.scss', '$c: blue;');
  await build(['app.scss']);
  expect(unhashed(project.list('dist'))).toEqual([
    'app.css',
    'assets/dot.png',
    'index.html',
    'manifest.json',
  ]);
});

test("someone else's manifest.json is not overwritten", async () => {
  const { project, build } = setUp();
  project.write('dist/manifest.json', '{ "name": "My app" }');
  await expect(build()).rejects.toThrow('not a manifest that styleroots wrote');
  expect(project.read('dist/manifest.json')).toContain('My app');
});

describe('prebuilt', () => {
  test('answers with the sources gone, for every Host', async () => {
    const { project, build, styles: live } = setUp();
    const { classes } = await live.compile('ui/card.module.css');
    await build();
    project.remove('src');
    project.remove('node_modules');
    const styles = createStyles(project, {
      root: project.path('src'),
      prebuilt: project.path('dist'),
    });
    const http = await listen(styles.middleware);

    const url = await styles.url('ui/card.module.css');
    const { body, headers } = await get(http, url, { host: 'shop.example' });
    expect(headers['cache-control']).toContain('immutable');
    expect(
      (await get(http, new URL(/url\("?([^")]*)/.exec(body)[1], http.origin + url).pathname)).body,
    ).toBe('PNG');
    expect((await get(http, url.replace(/[0-9a-f]{8}/, '00000000'))).headers.location).toBe(url);
    expect((await get(http, '/app.css')).body).toContain('/@styles/assets/dot.');
    expect((await styles.compile('ui/card.module.css')).classes).toEqual(classes);
    expect(await styles.tags(['kit/kit.scss'])).toMatch(/^<link [^>]*\/@styles\/kit\/kit\.[^>]*>$/);
    expect((await get(http, '/@styles/client.js')).body).not.toContain('WebSocket');
    expect((await get(http, '/@styles/manifest.json')).status).toBe(404);
    await expect(styles.url('ap.scss')).rejects.toThrow('Did you mean "app.scss"?');
  });

  test('classes() gives the names that it gave live, or says to build again', async () => {
    const { project, build, styles: live } = setUp();
    const classes = await live.classes('ui/card.module.css');
    expect(classes).toEqual({ card: expect.stringMatching(/^_card_\w+ _base_\w+$/) });
    await build();
    const open = () =>
      createStyles(project, { root: project.path('src'), prebuilt: project.path('dist') });
    for (const styles of [live, open()]) {
      delete (await styles.classes('ui/card.module.css')).card;
      expect(await styles.classes('ui/card.module.css')).toEqual(classes);
      expect(await styles.classes('app.scss')).toEqual({});
      await expect(styles.classes('none.module.css')).rejects.toMatchObject({ code: 'not-found' });
    }
    const manifest = JSON.parse(project.read('dist/manifest.json'));
    delete manifest.sheets['ui/card.module.css'].classes;
    project.write('dist/manifest.json', JSON.stringify(manifest));
    expect(await open().tags(['ui/card.module.css'])).toContain('card.module.');
    await expect(open().classes('ui/card.module.css')).rejects.toThrow('Build again');
  });

  test('opens a version 1 manifest, and names a newer one', async () => {
    const sheets = {
      'a.scss': {
        id: 'app/a.scss',
        file: 'a.0123abcd.css',
        alone: 'a.0123abcd.css',
        imports: [],
        names: [],
      },
    };
    const project = createProject({
      'manifest.json': JSON.stringify({ version: 1, sheets, assets: [] }),
      'a.0123abcd.css': 'a{}',
    });
    expect(await createStyles(project, { prebuilt: project.root }).url('a.scss')).toBe(
      '/@styles/a.0123abcd.css',
    );
    project.replace('manifest.json', '"version":1', '"version":2');
    expect(() => createStyles(project, { prebuilt: project.root })).toThrow(
      'needs a newer styleroots',
    );
  });
});
