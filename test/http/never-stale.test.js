import fs from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProject } from '../support/project.js';
import { createStyles, listen } from '../support/server.js';

const ENTRIES = [
  'a.scss',
  'b.module.scss',
  'c.css',
  'kit/button.module.css',
  '/a.css',
  '/b.module.scss?import',
];
const pick = (n, ...choices) => choices[n % choices.length];

/** What each file holds in its version `n`. Most versions of a file have one length. */
const CONTENTS = {
  'a.scss': (n) => `@use "${pick(n, 't', 'kit', 'env')}" as t; a { order: t.$n; top: ${n}px }`,
  'b.module.scss': (n) =>
    `@use "${pick(n, 'kit', 't')}" as t; .b { composes: c from "./d.css"; order: t.$n }`,
  'c.css': (n) => `@import "${pick(n, './d.css', 'kit/plain.css')}"; c { order: ${n} }`,
  'd.css': (n) => `.c { order: ${n}; background: url(i.svg) }`,
  'i.svg': (n) => `<svg id="${n}"/>`,
  '_t.scss': (n) => pick(n, `$n: ${n};`, `$n: ${n};`, '@forward "kit";', '$n: {'),
  't/_index.scss': (n) => `$n: 1${n};`,
  '_kit.scss': (n) => `$n: 2${n};`,
  'env0/_env.scss': (n) => `$n: 3${n};`,
  'env1/_env.scss': (n) => `$n: 4${n};`,
  'package.json': (n) => JSON.stringify({ name: `app${n % 2}` }),
  'node_modules/kit/_index.scss': (n) => `$n: 5${n};`,
};
const FILES = Object.keys(CONTENTS);

/** As npm does it, in place, or as pnpm does, by a link. */
function install(project, n) {
  const folder = n % 2 ? `node_modules/.store/kit@${n}/node_modules/kit` : 'node_modules/kit';
  fs.rmSync(project.path('node_modules/kit'), { recursive: true, force: true });
  const manifest = {
    name: 'kit',
    version: `${n}.0.0`,
    sass: pick(n, undefined, undefined, 'o.scss'),
  };
  project.write(`${folder}/package.json`, JSON.stringify(manifest));
  project.write(`${folder}/_index.scss`, `$n: 6${n};`);
  project.write(`${folder}/o.scss`, `$n: 7${n};`);
  project.write(`${folder}/plain.css`, `k { order: ${n} }`);
  project.write(`${folder}/button.module.css`, '.button { top: 0 }');
  if (n % 2) project.link('node_modules/kit', project.path(folder));
}

const file = fc.constantFrom(...FILES);
const version = fc.integer({ min: 0, max: 9 });
const STEP = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constant('write'), file, version) },
  fc.tuple(fc.constant('remove'), fc.constantFrom(...FILES.slice(3), 't')),
  fc.tuple(fc.constant('rename'), ...[0, 1].map(() => fc.constantFrom(...FILES.slice(5, 10)))),
  fc.tuple(fc.constant('install'), version),
  fc.tuple(fc.constant('restart'), version),
);

/** An entry is a file argument, or a route. */
async function outcomeOf(styles, entry) {
  if (entry.startsWith('/')) {
    const response = await styles.fetch(new Request(`http://localhost${entry}`));
    return response.ok ? { css: await response.text() } : { status: response.status };
  }
  return styles.compile(entry).then(
    ({ id, css, url, classes, imports }) => ({ id, css, url, classes, imports }),
    ({ code, file: where, line }) => ({ code, where, line }),
  );
}

test.for([
  ['with no watcher', false, 15],
  ['with a watcher', true, 16],
])('%s, each answer equals a fresh compile', { timeout: 240_000 }, async ([, isWatched, seed]) => {
  const project = createProject(
    Object.fromEntries(
      FILES.filter((name) => name !== '_kit.scss').map((name) => [name, CONTENTS[name](0)]),
    ),
  );
  install(project, 0);
  onTestFinished(() => vi.unstubAllEnvs());
  const { server } = await listen();
  let styles;
  const actions = {
    write: (name, n) => project.write(name, CONTENTS[name](n)),
    remove: (name) => project.exists(name) && project.remove(name),
    rename(from, to) {
      if (!project.exists(from) || from === to) return;
      project.write(to, '');
      fs.renameSync(project.path(from), project.path(to));
    },
    install: (n) => install(project, n),
    async restart(n) {
      await styles?.close();
      vi.stubEnv('SASS_PATH', project.path(`env${n % 2}`));
      vi.stubEnv('BROWSERSLIST', pick(n, undefined, undefined, 'chrome 60'));
      styles = createStyles(project, { cacheDir: project.path('.cache') });
      if (isWatched) styles.attach(server);
    },
  };
  await actions.restart(0);

  // Not every sheet is asked for after every step, so that some fall several steps behind.
  const steps = fc.sample(fc.tuple(STEP, fc.subarray(ENTRIES, { minLength: 1 })), {
    seed,
    numRuns: 80,
  });
  let compiled = 0;
  for (const [index, [[action, ...args], entries]] of steps.entries()) {
    await actions[action](...args);
    const fresh = createStyles(project);
    const [actual, expected] = await Promise.all(
      [styles, fresh].map((each) => Promise.all(entries.map((entry) => outcomeOf(each, entry)))),
    );
    await fresh.close();
    expect(actual, JSON.stringify(steps.slice(0, index + 1).slice(-8))).toEqual(expected);
    compiled += expected.filter(({ css }) => css).length;
  }
  expect(compiled).toBeGreaterThan(steps.length / 2);
});
