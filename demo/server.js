// node demo/server.js              compiles on demand, and updates open pages
// node demo/server.js --build      writes the stylesheets to demo/dist
// node demo/server.js --prebuilt   serves the same page from demo/dist, with no compiler
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import express from 'express';
import { createStyleServer } from 'styleroots';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const { values: flags } = parseArgs({
  options: { build: { type: 'boolean' }, prebuilt: { type: 'boolean' } },
});

// Each sheet that loads the first file is also compiled with the others, and stays one sheet.
const BRANDS = {
  fern: 'styles/_tokens.scss',
  clay: 'styles/brands/_clay.scss',
  iris: 'styles/brands/_iris.scss',
};

const styles = createStyleServer({
  root: pathOf('public'),
  prebuilt: flags.prebuilt ? pathOf('dist') : undefined,
  sassThemes: { attribute: 'data-brand', files: BRANDS },
  logger: console,
});

const STYLESHEETS = ['styles/bootstrap.scss', 'styles/icons.scss', 'styles/page.scss'];
const THEMES = {
  light: 'styles/themes/light.scss',
  dark: 'styles/themes/dark.scss',
  sepia: 'styles/themes/sepia.scss',
};
// Under this attribute, the theme called 'dark' also turns on Bootstrap's dark mode.
const THEME_OPTIONS = {
  attribute: 'data-bs-theme',
  colorScheme: { sepia: 'light' },
  themeColor: { light: '#f6f7f4', dark: '#0e1412', sepia: '#f1e6d0' },
};

async function sendPage(request, response) {
  const [page, ...tags] = await Promise.all([
    readFile(pathOf('index.html'), 'utf8'),
    styles.tags(STYLESHEETS),
    styles.themeTags(THEMES, THEME_OPTIONS),
    styles.themeTags(Object.keys(BRANDS), { attribute: 'data-brand', storageKey: 'brand' }),
  ]);
  response.send(
    page
      .replace('<!-- stylesheets -->', () => tags.join('\n'))
      .replace('{{mode}}', flags.prebuilt ? 'prebuilt' : 'live'),
  );
}

function serve(port) {
  const app = express();
  app.use(styles.middleware);
  app.get('/', sendPage);
  app.use(express.static(pathOf('public')));

  const server = app.listen(port, '127.0.0.1', (error) => {
    if (error) {
      console.error(`Cannot listen on port ${port} (${error.code}). Set PORT to another.`);
      process.exit(1);
    }
    styles.attach(server);
    console.log(`The demo is at http://127.0.0.1:${server.address().port}`);
    if (!flags.prebuilt) console.log('Edit demo/public/styles/_tokens.scss while it is open.');
  });
}

async function build() {
  try {
    const { files } = await styles.build({ entries: ['**/*.scss'], outDir: pathOf('dist') });
    console.log(`Wrote ${files.length} files. Serve them with: node demo/server.js --prebuilt`);
  } finally {
    await styles.close();
  }
}

if (flags.build) await build();
else serve(Number(process.env.PORT || 3000));
