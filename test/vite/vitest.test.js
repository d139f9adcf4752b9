import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startNode } from '../support/command.js';
import { CHECKOUT } from '../support/project.js';
import { createApp, startDev } from './support.js';

const STYLES = {
  'base.module.scss': '.base { top: 1px }',
  'card.module.scss':
    '$c: rgb(255, 0, 0); .card { composes: base from "./base.module.scss"; color: $c }',
};
const IMPORTS = `import { expect, test } from 'vitest';
  import classes from './card.module.scss';
  import sheet from './card.module.scss?sheet';`;

/** Runs one Vitest with a project for each case: its `test` options, and the body of its test. */
async function runVitest(project, cases) {
  const projects = Object.entries(cases).map(([name, [options, body]]) => {
    project.write(`${name}.test.js`, `${IMPORTS} test('${name}', () => { ${body} });`);
    return `{ plugins: [styleroots()], test: { name: '${name}', include: ['${name}.test.js'], ${options} } }`;
  });
  project.write(
    'vite.config.js',
    `import styleroots from 'styleroots/vite'; export default { test: { projects: [${projects}] } };`,
  );
  const vitest = join(CHECKOUT, 'node_modules/vitest/vitest.mjs');
  return startNode(project.root, [vitest, 'run', '--maxWorkers=1']).ended;
}

test('Vitest gets real names, obeys its css options, and ends', async () => {
  const project = createApp(STYLES, ['vitest', 'jsdom', 'happy-dom']);
  const { server } = await startDev(project);
  const { card } = await server.ssrLoadModule('/card.module.scss');
  const real = `expect(classes.card).toBe('${card}'); expect(classes.missing).toBeUndefined(); expect(sheet.css).toContain('color');`;
  const colorIs = (expected) => `document.body.className = classes.card;
    expect(getComputedStyle(document.body).color === 'rgb(255, 0, 0)').toBe(${expected});`;
  const strategy = (name) => `css: { modules: { classNameStrategy: '${name}' } }`;
  const { status, stdout, stderr } = await runVitest(project, {
    standard: ['', real],
    scoped: [strategy('scoped'), real],
    bare: [strategy('non-scoped'), `expect(classes.card).toBe('card base');`],
    off: [
      'css: false',
      `expect(classes.missing).toMatch(/^_missing_/); expect(sheet.css).toBe('');`,
    ],
    jsdom: [`css: true, environment: 'jsdom'`, real + colorIs(true)],
    happy: [`css: { include: [/card/] }, environment: 'happy-dom'`, real + colorIs(true)],
    unprocessed: [`environment: 'happy-dom'`, real + colorIs(false)],
  });
  expect(stdout + stderr).toMatch(/Tests +7 passed/);
  expect(stdout + stderr).not.toContain('prevents');
  expect(status).toBe(0);
});

test('a group has its script’s sheets under Vitest, and the document has not', async () => {
  const project = createApp(
    {
      ...STYLES,
      'widget.js': `export { default as classes } from './card.module.scss';`,
      'widget.test.js': `import { expect, test } from 'vitest';
        import { classes } from './widget.js'; import styles from './widget.js?styles';
        test('group', () => {
          document.body.className = classes.card;
          const isRed = () => getComputedStyle(document.body).color === 'rgb(255, 0, 0)';
          expect([[...styles].map(({ id }) => id), isRed()]).toEqual([['app/card.module.scss'], false]);
          styles.attach();
          expect(isRed()).toBe(true);
        });`,
      'vite.config.js': `import styleroots from 'styleroots/vite';
        export default { plugins: [styleroots()], test: { css: true, environment: 'jsdom' } };`,
    },
    ['vitest', 'jsdom'],
  );
  const vitest = join(CHECKOUT, 'node_modules/vitest/vitest.mjs');
  const { stdout, stderr } = await startNode(project.root, [vitest, 'run']).ended;
  expect(stdout + stderr).toMatch(/Tests +1 passed/);
});

test('a config without projects works too, and a stylesheet leads to its tests', async () => {
  const project = createApp(
    {
      '_tokens.scss': '$c: red;',
      'card.module.scss': '@use "tokens"; .card { color: tokens.$c }',
      'card.test.js': `${IMPORTS} test('names', () => expect(classes).toEqual({ card: 'my-card' }));`,
      'other.test.js': `throw new Error('Not related');`,
      'vite.config.js': `import styleroots from 'styleroots/vite';
        export default { plugins: [styleroots()], css: { modules: { generateScopedName: 'my-[local]' } } };`,
    },
    ['vitest'],
  );
  const vitest = join(CHECKOUT, 'node_modules/vitest/vitest.mjs');
  const { stdout, stderr } = await startNode(project.root, [
    vitest,
    'related',
    '--run',
    'card.module.scss',
  ]).ended;
  expect(stdout + stderr).toMatch(/Test Files +1 passed \(1\)/);
});
