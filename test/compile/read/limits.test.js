import { describe, expect, test } from 'vitest';
import { COMMAND, startNode } from '../../support/command.js';
import { createProject } from '../../support/project.js';

const nested = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);
const chain = (length, name, link) =>
  Object.fromEntries(
    Array.from({ length: length + 1 }, (_, n) => [name(n), n < length ? link(name(n + 1)) : '']),
  );
const composing = (next) => `.a { composes: a from "./${next}" }`;
const composed = (length) => ({
  ...chain(length, (n) => `s${n}.module.css`, composing),
  [`s${length}.module.css`]: '.a { top: 0 }',
});

/** Builds the first file for an old browser, so that every engine sees it, with a cap on memory. */
async function build(files) {
  const project = createProject({ ...files, '.browserslistrc': 'chrome 80' });
  const args = ['--max-old-space-size=400', COMMAND, 'build', Object.keys(files)[0]];
  const limit = process.platform === 'linux' && '-d 2000000';
  return { project, ...(await startNode(project.root, args, {}, limit).ended) };
}

describe('is refused, with no stack trace:', () => {
  test.for([
    ['a source over 20 MB', () => ({ 'a.css': 'a{b:c}'.repeat(4e6) }), /a\.css: .*20 MB/],
    [
      'a partial over 20 MB',
      () => ({ 'a.scss': '@use "b";', '_b.scss': ' '.repeat(21e6) }),
      /_b\.scss: .*20 MB/,
    ],
    ['deep blocks', () => ({ 'a.css': nested('a{', '', '}', 1e5) }), /:1:1002: .*500 deep/],
    ['deep brackets', () => ({ 'a.scss': `a{b:${nested('(', '1', ')', 1e5)}}` }), /500 deep/],
    [
      'deep indentation',
      () => ({ 'a.sass': Array.from({ length: 600 }, (_, n) => `${' '.repeat(n)}a`).join('\n') }),
      /:502:.*500 deep/,
    ],
    [
      'depth that Sass makes',
      () => ({ 'a.scss': '$v: 1; @for $n from 1 to 600 { $v: "f(#{$v})" } a { b: #{$v} }' }),
      /a\.scss:1:.*500 deep/,
    ],
    [
      'endless recursion',
      () => ({ 'a.scss': '@function f($n) { @return f($n) + 1 } a { b: f(1) }' }),
      /^a\.scss: .*calls itself without end\.\n$/,
    ],
    [
      'nesting that flattens to gigabytes',
      () => ({ 'a.css': `a{${nested('& &{', 'b:c', '}', 40)}}` }),
      /flatten to more than 20 MB/,
    ],
    [
      'a long chain of @use',
      () =>
        chain(
          600,
          (n) => `s${n}.scss`,
          (next) => `@use "${next}"; @forward "${next}";`,
        ),
      /500 files deep/,
    ],
    [
      'a long chain in the indented syntax',
      () =>
        chain(
          600,
          (n) => `s${n}.sass`,
          (next) => `@use "${next}"`,
        ),
      /500 files deep/,
    ],
    [
      'a long chain of @import',
      () =>
        chain(
          600,
          (n) => `s${n}.css`,
          (next) => `@import "${next}";`,
        ),
      /500 files deep/,
    ],
    ['a long chain of composes', () => composed(510), /500 files deep/],
  ])('%s', async ([, files, message]) => {
    const { status, stderr } = await build(files());
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(status).toBe(1);
  });
});

test('what lies just within the limits builds', async () => {
  const calc = nested('calc(1px + ', 'var(--x)', ')', 490);
  const sum = `calc(${'min(1em, 1vw) + '.repeat(5000)}1px)`;
  const { project, status, stderr } = await build({
    'a.css': `@import "s0.css"; @import "s0.scss"; ${nested('a{', 'b:c', '}', 500)}
      b { margin: 0; margin-top: ${calc}; width: ${sum}; top: ${nested('max(1px,', 'var(--x)', ')', 10)} }`,
    ...chain(
      490,
      (n) => `s${n}.css`,
      (next) => `@import "${next}";`,
    ),
    ...chain(
      490,
      (n) => `s${n}.scss`,
      (next) => `@use "${next}";`,
    ),
  });
  expect([status, stderr]).toEqual([0, '']);
  const css = project.read(`dist/${project.list('dist')[0]}`);
  expect(css).toContain(`margin:0;margin-top:${calc}`);
  expect(css).toContain(sum);
});
