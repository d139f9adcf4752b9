import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, dirname, posix, resolve } from 'node:path';
import { promisify } from 'node:util';
import MagicString from 'magic-string';

export const BUNDLERS = ['vite', 'vite7', 'rollup', 'rolldown'];

/** Builds a project into dist/ with a real bundler, and returns its warnings. */
export async function build(bundler, project, config) {
  const { entry = ['src/**/*.js'], formats = ['es', 'cjs'], plugins, output = {} } = config;
  const { sourcemap = false, external = [], lib, vite, write = true } = config;
  const warnings = [];
  const onwarn = ({ message }) => warnings.push(message);
  const outputs = formats.map((format) => ({
    format,
    ...(typeof output === 'function' ? output(format) : output),
  }));

  if (bundler.startsWith('vite')) {
    await (
      await import(bundler)
    ).build({
      root: project.root,
      configFile: false,
      logLevel: 'silent',
      plugins,
      ...vite,
      build: {
        lib: { entry, ...lib },
        rollupOptions: { external, onwarn, output: outputs },
        sourcemap,
        write,
        ...vite?.build,
      },
    });
    return warnings;
  }
  await inFolder(project.root, async () => {
    const bundle = await (
      await import(bundler)
    )[bundler]({ input: entry, plugins, external, onwarn });
    try {
      for (const options of outputs) {
        await bundle[write ? 'write' : 'generate']({ dir: 'dist', sourcemap, ...options });
      }
    } finally {
      await bundle.close();
    }
  });
  return warnings;
}

/** Rollup has no root but the working directory. */
export async function inFolder(folder, work) {
  const previous = process.cwd();
  process.chdir(folder);
  try {
    return await work();
  } finally {
    process.chdir(previous);
  }
}

export async function node(project, ...args) {
  try {
    return (await promisify(execFile)(process.execPath, args, { cwd: project.root })).stdout.trim();
  } catch (error) {
    throw new Error(error.message + error.stdout);
  }
}

export const manifestOf = (project) => JSON.parse(project.read('package.json'));

/** Makes each chunk import its own CSS file, as `delivery: 'import'` does. */
export function importCss() {
  const PREFIX = '\0sheet:';
  const sheetsOf = (ids) => ids.filter((id) => id.startsWith(PREFIX));
  const cssOf = (ids) =>
    ids.map((id) => readFileSync(id.slice(PREFIX.length, -3), 'utf8')).join('');
  return {
    name: 'import-css',
    enforce: 'pre',
    resolveId: (id, importer) =>
      /^\..*\.css$/.test(id) ? `${PREFIX}${resolve(dirname(importer), id)}.js` : null,
    load: (id) =>
      id.startsWith(PREFIX) ? { code: 'void 0;', moduleSideEffects: 'no-treeshake' } : null,
    renderChunk(code, chunk, { format }) {
      const sheets = sheetsOf(chunk.moduleIds);
      if (sheets.length === 0) return null;
      const fileName = `css/${basename(sheets[0], '.js')}`;
      this.emitFile({ type: 'asset', fileName, source: cssOf(sheets) });
      const path = JSON.stringify(`./${posix.relative(posix.dirname(chunk.fileName), fileName)}`);
      const [prologue] = /^(?:#!.*\n)?(?:\s*["']use \w+["'];)*/.exec(code);
      const statement = format === 'cjs' ? `require(${path});\n` : `import ${path};\n`;
      const result = new MagicString(code).appendLeft(prologue.length, statement);
      return { code: result.toString(), map: result.generateMap({ hires: true }) };
    },
    generateBundle() {
      const source = cssOf(sheetsOf([...this.getModuleIds()]).sort());
      if (source) this.emitFile({ type: 'asset', fileName: 'style.css', source });
    },
  };
}

/** A library with a barrel, a shared chunk, a lazy chunk and a module without CSS. */
export const UI = {
  'package.json': '{\n  "name": "ui",\n  "version": "1.0.0",\n  "type": "module"\n}\n',
  'src/index.js': `export { Button } from './button.js';
    export { default as Card } from './card/index.js';
    export * from './count.js';`,
  'src/button.js': `import './button.css';
    import { count } from './count.js';
    import { base } from '../lib/base.js';
    export const Button = () => base('button' + count());
    export function fail() {
      throw Error('on line 6');
    }`,
  'src/button.css': '.button { color: red }',
  'src/card/index.js': `import './card.css';
    import { base } from '../../lib/base.js';
    export default () => base('card');`,
  'src/card/card.css': '.card { color: blue }',
  'src/count.js': 'let n = 0; export const count = () => ++n;',
  'src/lazy.js': `export const load = () => import('./card/index.js');`,
  'lib/base.js': `import './base.css'; export const base = (name) => 'base ' + name;`,
  'lib/base.css': '.base { margin: 0 }',
};
