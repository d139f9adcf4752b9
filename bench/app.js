// The generated app that every contender serves.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
export const APPS = { light: { count: 500 }, heavy: { count: 200, hasBootstrap: true } };

const BOOTSTRAP = ['functions', 'variables', 'variables-dark', 'maps', 'mixins']
  .map((name) => `@import 'bootstrap/scss/${name}';\n`)
  .join('');

const tokens = (accent, hasBootstrap) => `${hasBootstrap ? BOOTSTRAP : ''}
$accent: ${accent}px;
$gap: 8px;
$ink: #223;
@mixin focus-outline { outline: 2px solid $ink; outline-offset: 2px; }
@function space($steps) { @return $gap * $steps; }
`;

/** A tenth of the modules use the token that the shared edit changes. */
export const usesAccent = (index) => index % 10 === 9;

/** 25 rules. `left` shows the token, and `top` the module's own edits. */
const stylesheet = (index, top) => `@use './tokens';

.root {
  left: ${usesAccent(index) ? 'tokens.$accent' : '0'};
  top: ${top}px;
  color: tokens.$ink;
  padding: tokens.space(${(index % 4) + 1});
  &:hover { opacity: 0.9; }
  &:focus-visible { @include tokens.focus-outline; }
  @media (min-width: 40rem) { padding: tokens.space(5); }
}
${['header', 'title', 'body', 'media', 'footer', 'action', 'badge']
  .map(
    (name, step) => `
.${name} {
  display: flex;
  margin: tokens.space(${step}) ${index}px;
  &:first-child { margin-top: 0; }
  &.active { font-weight: ${(step + 1) * 100}; }
}`,
  )
  .join('\n')}
`;

const component = (
  index,
  hasStyles,
) => `${hasStyles ? `import classes from './c${index}.module.scss';` : 'const classes = { root: "root" };'}

const element = document.getElementById('c${index}') ?? document.body.appendChild(document.createElement('div'));
element.id = 'c${index}';
element.className = classes.root;
element.textContent = 'Component ${index}';
if (import.meta.hot) import.meta.hot.accept();
`;

export function createApp({ count, hasBootstrap = false, hasStyles = true }, config = '') {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'styleroots-bench-')));
  const write = (name, text) => {
    fs.mkdirSync(dirname(join(root, name)), { recursive: true });
    fs.writeFileSync(join(root, name), text);
  };
  const app = {
    root,
    count,
    hasStyles,
    setAccent: (value) => write('src/_tokens.scss', tokens(value, hasBootstrap)),
    setTop: (index, value) => write(`src/c${index}.module.scss`, stylesheet(index, value)),
    clearCaches: () =>
      fs.rmSync(join(root, 'node_modules/.vite'), { recursive: true, force: true }),
    remove: () => fs.rmSync(root, { recursive: true, force: true }),
  };

  const indexes = [...Array(count).keys()];
  write('package.json', '{ "name": "bench", "type": "module" }');
  write('vite.config.js', config);
  write(
    'index.html',
    '<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="/src/main.js"></script>',
  );
  write('src/main.js', indexes.map((index) => `import './c${index}.js';\n`).join(''));
  for (const index of indexes) write(`src/c${index}.js`, component(index, hasStyles));
  if (hasStyles) for (const index of indexes) app.setTop(index, 1);
  app.setAccent(1);

  fs.mkdirSync(join(root, 'node_modules'));
  fs.symlinkSync(CHECKOUT, join(root, 'node_modules/styleroots'), 'junction');
  for (const name of ['vite', 'vite-css-modules', 'sass-embedded', 'bootstrap'])
    fs.symlinkSync(
      join(CHECKOUT, 'node_modules', name),
      join(root, 'node_modules', name),
      'junction',
    );
  return app;
}
