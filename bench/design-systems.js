// Other people's Sass, themed as its manual says. It is copied into the app, so that it can be edited.
import fs from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { CHECKOUT, createFolder } from './app.js';

const THEMED = {
  'element-plus': {
    folder: 'element-plus/theme-chalk/src',
    sheets: ['*.scss', '!index.scss', '!display.scss'],
    edited: 'button.scss',
    token: (version) => `#12${String(version).padStart(4, '0')}`,
    theme: (token) => `@forward './src/common/var.scss' with ($text-color: ('primary': ${token}));`,
  },
  vuetify: {
    folder: 'vuetify/lib',
    sheets: ['components/*/V*.sass'],
    edited: 'components/VBtn/VBtn.sass',
    token: (version) => `var(--token-${version})`,
    theme: (token) => `@use './src/styles/settings' with ($border-color-root: ${token});`,
  },
};

export const DESIGN_SYSTEMS = {
  ...THEMED,
  'element-plus-sass': { ...THEMED['element-plus'], sassPackage: 'sass' },
  'vuetify-font': {
    ...THEMED.vuetify,
    theme: (token) => `/* Theme */\n${THEMED.vuetify.theme(token)}\n@import url(/font.css);`,
  },
};

/** Each sheet is imported by a script of its own. */
export function createDesignSystemApp(system, config) {
  const { folder, sheets, edited, token, theme, sassPackage } = system;
  const { write, ...app } = createFolder(config, sassPackage);
  write('public/font.css', '@font-face { font-family: Brand; src: local(Arial) }');
  const from = join(CHECKOUT, 'node_modules', folder);
  const read = (name) => fs.readFileSync(join(from, name), 'utf8');
  for (const name of globSync('**/*.s[ac]ss', { cwd: from })) write(`src/${name}`, read(name));

  const names = globSync(sheets, { cwd: from }).sort();
  for (const [index, name] of names.entries())
    write(
      `src/c${index}.js`,
      `import './${name}';\nif (import.meta.hot) import.meta.hot.accept();\n`,
    );
  const imports = names.map((_, index) => `import './c${index}.js';\n`).join('');
  write('src/main.js', `${imports}document.body.id = 'loaded';\n`);

  let version = 1;
  const setToken = () => write('theme.scss', theme(token(version)));
  const setTop = (top) => {
    const rule = edited.endsWith('.sass')
      ? `#loaded\n  top: ${top}px`
      : `#loaded { top: ${top}px }`;
    write(`src/${edited}`, `${read(edited)}\n${rule}\n`);
  };
  setToken();
  setTop(1);
  let top = 1;
  return {
    ...app,
    hasStyles: true,
    styled: () => ({ ids: ['loaded'], property: 'top', value: `${top}px` }),
    edits: {
      sheet: () => [{ ids: ['loaded'], property: 'top', value: `${++top}px` }, () => setTop(top)],
      token: () => [{ gone: token(version), present: token(++version) }, setToken],
    },
  };
}
