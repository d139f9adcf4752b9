// Everything that users may rely on. Nothing here may go; whatever is added must stay.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run, startNode } from './support/command.js';
import { CHECKOUT, createProject } from './support/project.js';
import { connect, get } from './support/request.js';
import { createStyles, serveProject } from './support/server.js';

const words = (text) => text.split(/\s+/).sort();

const EXPORTS = {
  styleroots: 'StyleError createStyleServer',
  'styleroots/client': 'configure sheetFromText sheetFromUrl sheets sheetsIn styleRoots',
  'styleroots/themes': 'createThemes',
  'styleroots/widget': 'createWidget',
  'styleroots/lit': 'withSheets',
  'styleroots/vite': 'default',
  'styleroots/library': 'componentResolver default directImports library',
};

test.each(['await import', 'require'])('each entry gives its exports to %s()', async (load) => {
  const project = createProject({}, { packages: ['styleroots'] });
  const script = `(async () => {
    const entries = {};
    for (const name of ${JSON.stringify(Object.keys(EXPORTS))})
      entries[name] = Object.keys(${load}(name)).filter((key) => key !== '__esModule').sort().join(' ');
    console.log(JSON.stringify(entries));
  })()`;
  const { stdout } = await startNode(project.root, ['--input-type=commonjs', '-e', script]).ended;
  expect(JSON.parse(stdout)).toEqual(EXPORTS);
});

test('the package’s entries', () => {
  const { exports, bin } = JSON.parse(readFileSync(`${CHECKOUT}package.json`, 'utf8'));
  expect(Object.keys(exports).sort()).toEqual(
    words('. ./client ./library ./lit ./package.json ./themes ./types ./vite ./widget'),
  );
  expect(Object.keys(bin)).toEqual(['styleroots']);
});

test('the members of a server, a sheet and the roots', async () => {
  const { sheetFromText, styleRoots } = await import('../src/client/index.ts');
  const { createThemes } = await import('../src/client/themes/index.ts');
  const styles = createStyles(createProject({ 'a.css': '' }));
  expect(Object.keys(styles).sort()).toEqual(
    words('attach build classes close compile fetch middleware tags themeTags url'),
  );
  expect(Object.keys(await styles.compile('a.css')).sort()).toEqual(
    words('classes css files id imports map url warnings'),
  );
  const members = [
    [sheetFromText('a', ''), 'id classes css styleSheet ready media enabled attach'],
    [styleRoots, 'add delete has size'],
    [
      createThemes({ themes: { light: '/a.css' } }),
      'ready set choice current names subscribe preload unload define remove dispose attach',
    ],
  ];
  for (const [object, names] of members)
    expect(words(names).filter((name) => !(name in object))).toEqual([]);
});

test('the options', async () => {
  const { createStyleServer } = await import('../src/server/index.ts');
  const { default: plugin } = await import('../src/server/vite/index.ts');
  const { library } = await import('../src/server/library/index.ts');
  const unknown = { 'not an option at all': 1 };
  const optionsOf = (call) => {
    try {
      return call();
    } catch ({ message }) {
      return /options are:? (.*?)\.?$/.exec(message)[1].replaceAll('"', '').split(', ').sort();
    }
  };
  expect(optionsOf(() => createStyleServer(unknown))).toEqual(
    words(
      'root base alias sass postcss modules transformer lightningcss targets allow deny allowedHosts cors cacheDir timeout poll prebuilt logger batches sassThemes',
    ),
  );
  expect(optionsOf(() => createStyleServer({ modules: unknown }))).toEqual(
    words(
      'scopeBehaviour globalModulePaths exportGlobals generateScopedName hashPrefix localsConvention getJSON exportMode generateSourceTypes',
    ),
  );
  expect(optionsOf(() => plugin(unknown))).toEqual(
    words(
      'delivery inject exportMode generateSourceTypes themes themeOptions themeSets sassThemes exclude order batches',
    ),
  );
  expect(optionsOf(() => plugin({ themeOptions: unknown }))).toEqual(
    words(
      'initial system attribute values storageKey cookie colorScheme themeColor position forced',
    ),
  );
  expect(optionsOf(() => plugin({ inject: unknown }))).toEqual(
    words(`styleId attributes useStrictCSP topExecutionPriority preRenderCSSCode injectCode injectCodeFunction injectionCodeFormat
      cssAssetsFilterFunction jsAssetsFilterFunction relativeCSSInjection suppressUnusedCssWarning dev`),
  );
  expect(optionsOf(() => library(unknown))).toEqual(
    words('relative glob transformOutputPath sass exports declarations'),
  );
});

test.each([
  ['serve', '--base --cors --help --host --poll --port --theme'],
  ['compile', '--help'],
  ['build', '--base --help --out-dir --root --theme'],
  ['types', '--check --export-mode --help --locals-convention'],
  ['check', '--help --out-dir --package-json'],
])('the flags of %s', async (command, flags) => {
  const { stdout } = await run(createProject(), command, '--help');
  expect(stdout.match(/--[\w-]+/g).sort()).toEqual(words(flags));
});

test('the routes', async () => {
  const project = createProject({ 'a.scss': 'a { background: url(a.svg) }', 'a.svg': '<svg/>' });
  const server = await serveProject(project);
  const { url, css } = await server.styles.compile('a.scss');
  const types = {
    'text/css': ['/a.scss', '/a.css', url],
    'text/javascript': [
      ...words('import sheet url inline raw').map((form) => `/a.scss?${form}`),
      '/@styles/client.js',
      '/@styles/themes.js',
      '/@styles/widget.js',
    ],
    'application/json': ['/@styles/a.scss.map', '/a.scss?classes', '/a.scss?links'],
    'image/svg+xml': [/url\("(.*)"\)/.exec(css)[1]],
  };
  for (const [type, paths] of Object.entries(types))
    for (const path of paths)
      expect((await get(server, path)).headers['content-type'], path).toContain(type);
  await expect(connect(server, { path: '/@styles/hmr' })).resolves.toBeDefined();
});
