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

const tokens = ({ accent, inset }, hasBootstrap) => `${hasBootstrap ? BOOTSTRAP : ''}
$accent: ${accent}px;
$inset: ${inset}px;
$gap: 8px;
$ink: #223;
@mixin focus-outline { outline: 2px solid $ink; outline-offset: 2px; }
@function space($steps) { @return $gap * $steps; }
`;

/** A tenth of the modules use the token that the shared edit changes. All use `$inset`. */
const usesAccent = (index) => index % 10 === 9;

/** 25 rules. `left` and `right` show the tokens, and `top` the module's own edits. */
const stylesheet = (index, top) => `@use './tokens';

.root {
  left: ${usesAccent(index) ? 'tokens.$accent' : '0'};
  right: tokens.$inset;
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

/**
 * An app with a page, a config and the packages, and as yet no sources. `sassPackage` is installed
 * as `sass-embedded`, since Vite would otherwise find and prefer the checkout's own.
 */
export function createFolder(config, sassPackage = 'sass-embedded') {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'styleroots-bench-')));
  const write = (name, text) => {
    fs.mkdirSync(dirname(join(root, name)), { recursive: true });
    fs.writeFileSync(join(root, name), text);
  };
  write(
    'package.json',
    JSON.stringify({
      name: 'bench',
      type: 'module',
      devDependencies: { 'sass-embedded': `npm:${sassPackage}` },
    }),
  );
  write('vite.config.js', config);
  write(
    'index.html',
    '<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="/src/main.js"></script>',
  );
  fs.mkdirSync(join(root, 'node_modules'));
  fs.symlinkSync(CHECKOUT, join(root, 'node_modules/styleroots'), 'junction');
  for (const name of ['vite', 'vite-css-modules', 'sass-embedded', 'bootstrap'])
    fs.symlinkSync(
      join(CHECKOUT, 'node_modules', name === 'sass-embedded' ? sassPackage : name),
      join(root, 'node_modules', name),
      'junction',
    );
  const remove = (name) => fs.rmSync(join(root, name), { recursive: true, force: true });
  return { root, write, clearCaches: () => remove('node_modules/.vite'), remove: () => remove('') };
}

export function createApp({ count, hasBootstrap = false, hasStyles = true }, config = '') {
  const { write, ...app } = createFolder(config);
  const indexes = [...Array(count).keys()];
  const values = { accent: 1, inset: 1 };
  const setTokens = () => write('src/_tokens.scss', tokens(values, hasBootstrap));
  const setTop = (index, value) => write(`src/c${index}.module.scss`, stylesheet(index, value));
  write('src/main.js', indexes.map((index) => `import './c${index}.js';\n`).join(''));
  for (const index of indexes) write(`src/c${index}.js`, component(index, hasStyles));
  if (hasStyles) for (const index of indexes) setTop(index, 1);
  setTokens();

  // The last come first, since they are the last to be right.
  const showing = (some, property, value) => ({
    ids: some.map((index) => `c${index}`).reverse(),
    property,
    value,
  });
  let top = 1;
  return {
    ...app,
    count,
    hasStyles,
    setTop,
    styled: () => showing(indexes, 'color', hasStyles ? 'rgb(34, 34, 51)' : 'rgb(0, 0, 0)'),
    edits: {
      sheet: (index = count >> 1) => [
        showing([index], 'top', `${++top}px`),
        () => setTop(index, top),
      ],
      shared: () => [
        showing(indexes.filter(usesAccent), 'left', `${++values.accent}px`),
        setTokens,
      ],
      token: () => [showing(indexes, 'right', `${++values.inset}px`), setTokens],
    },
  };
}
