// Generated Sass, compiled with `sassThemes` and by Sass alone for each theme, and compared in Chromium.
import fc from 'fast-check';
import { compileString } from 'sass';
import { expect, test } from 'vitest';
import { openPage } from '../../support/browser.js';
import { createProject } from '../../support/project.js';
import { createStyles } from '../../support/server.js';
import { differences, MINIFIERS } from './oracle.js';

/** Set STYLEROOTS_RUNS for a longer search. */
const RUNS = Number(process.env.STYLEROOTS_RUNS ?? 12);
const NAMES = ['a', 'b', 'c'];
const SAMPLE = `<div class="x"><p class="y n1">a<b class="z n2">b</b></p><p class="x z n3"></p></div>`;

const oneOf = fc.constantFrom;
const joined = (item, maxLength) =>
  fc.array(item, { minLength: 1, maxLength, size: 'max' }).map((items) => items.join(' '));

const theme = fc
  .record({
    colour: oneOf('red', '#0a0', 'rgba(0, 0, 255, 0.5)'),
    paint: oneOf('teal', 'inherit', 'var(--own)', 'currentcolor', 'var(--none, pink)'),
    size: oneOf('0', '4px', '1em', '-3px'),
    shadow: oneOf('null', 'none', '(0 0 1px red, 1px 1px blue)'),
    picture: oneOf('"data:,a"', '"data:,b;c"'),
    text: oneOf('"a"', '"};!"', `"it's"`),
    width: oneOf('100px', '5000px'),
    count: oneOf(1, 2, 3),
    flag: fc.boolean(),
    other: fc.boolean(),
  })
  .map((values) =>
    Object.entries(values)
      .map(([name, value]) => `$${name}: ${value};`)
      .join('\n'),
  );

const boxDeclaration = oneOf(
  'padding: $size;',
  'padding: 7px;',
  'padding-left: $size !important;',
  'margin: $size 2px;',
  'margin-top: 5px;',
  'box-shadow: $shadow;',
  'box-shadow: 0 0 2px green;',
  'border: var(--line, 1px) solid $colour;',
  'border-color: $paint;',
  'background: $colour;',
  'background-color: no-such-colour($colour);',
  'background-color: $size;',
  'background: url($picture) $colour;',
  'background-color: $colour; background-color: no-such-colour($colour);',
  'background-color: gray; background-color: color-mix(in srgb, $colour, white);',
  'background-image: -moz-linear-gradient($colour, white);',
  'min-height: calc(var(--gap, 1px) + #{$count}px);',
  'opacity: 0.5 #{if($flag, "!important", "")};',
);
const declaration = fc.oneof(
  { arbitrary: boxDeclaration, weight: 2 },
  oneOf(
    'color: $colour;',
    'color: $paint;',
    'color: var(--brand, black);',
    'outline-color: var(--derived, black);',
    '--own: #{$colour};',
    '--line: #{$count}px;',
    'animation: pulse 1s linear;',
    'animation: steps 1s linear;',
  ),
);
const sometimes = (item) =>
  fc
    .tuple(oneOf('', '', '$flag', 'not $flag', '$other'), item)
    .map(([condition, text]) => (condition ? `@if ${condition} { ${text} }` : text));
const block = (head, content) =>
  fc.tuple(head, content).map(([start, text]) => `${start} { ${text} }`);
const declarations = joined(sometimes(declaration), 4);

const styleRule = fc.oneof(
  {
    arbitrary: block(oneOf('.x', '.y', '.x .z', 'p', '.y, .z', '.n#{$count}'), declarations),
    weight: 5,
  },
  block(
    oneOf('.z::before', '.x > :before'),
    declarations.map((text) => `content: $text; ${text}`),
  ),
  block(
    oneOf('body', 'html > body', ':host'),
    joined(sometimes(oneOf('background: $colour;', 'border-color: $paint;')), 2),
  ),
  block(oneOf('section *'), joined(sometimes(boxDeclaration), 2)),
  declarations.map((text) => `@for $i from 1 through $count { .n#{$i} { order: $i; ${text} } }`),
  block(
    oneOf(':root', 'html'),
    joined(
      sometimes(
        oneOf('--brand: #{$colour};', '--gap: #{$count}px;', '--derived: var(--brand, tan);'),
      ),
      3,
    ),
  ),
);
const rule = sometimes(
  fc.oneof(
    { arbitrary: styleRule, weight: 3 },
    block(
      oneOf('@media (min-width: $width)', '@supports (color: red)', '@layer low'),
      joined(styleRule, 2),
    ),
  ),
);
const ALWAYS = `
body { color: $colour }
@keyframes pulse { from { outline-color: $colour; left: $size } to { outline-color: white; left: 9px } }
@keyframes steps { from { top: 0 } @if $flag { 50% { top: 90px } } to { top: 8px } }
.unused { animation: pulse 1s, steps 1s }`;

test('generated sheets look, with each theme, as Sass alone makes them with that theme', async () => {
  const tab = await openPage();
  const cases = fc.sample(fc.tuple(fc.tuple(theme, theme, theme), joined(rule, 14)), {
    seed: 25,
    numRuns: RUNS,
  });
  const minifiers = Object.keys(MINIFIERS);
  const project = createProject();
  const files = Object.fromEntries(NAMES.map((name) => [name, `_${name}.scss`]));
  const attributes = ['data-brand', 'class'];
  const servers = attributes.map((attribute) =>
    createStyles(project, { sassThemes: { attribute, files } }),
  );
  for (const [run, [themes, rules]] of cases.entries()) {
    const minifier = minifiers[run % minifiers.length];
    const text = rules + ALWAYS;
    for (const [index, name] of NAMES.entries()) project.write(files[name], themes[index]);
    project.write(`${run}.scss`, `@use 'a' as *;\n${text}`);
    const { css: merged } = await servers[run % 2].compile(`${run}.scss`);
    const alone = (variables) => compileString(variables + text, { logger: { warn() {} } }).css;
    const plain = Object.fromEntries(NAMES.map((name, index) => [name, alone(themes[index])]));
    const options = { attribute: attributes[run % 2], minifier };
    const found = await differences(tab, { merged, plain, sample: SAMPLE, ...options });
    expect
      .soft(found, `${JSON.stringify({ run, ...options })}\n${themes.join('\n\n')}\n${rules}`)
      .toEqual([]);
  }
}, 600_000);
