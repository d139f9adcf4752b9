import { APPS, createApp } from './app.js';

// Printing Bootstrap's deprecation warnings for every module would slow the others down.
const SASS = `preprocessorOptions: { scss: { quietDeps: true, silenceDeprecations: ['import'] } }`;

export const CONTENDERS = {
  styleroots: `import styleroots from 'styleroots/vite';
    export default { plugins: [styleroots()], css: { ${SASS} } };`,
  vite: `export default { css: { ${SASS} } };`,
  lightningcss: `export default { css: { transformer: 'lightningcss', ${SASS} } };`,
  'vite-css-modules': `import { patchCssModules } from 'vite-css-modules';
    export default { plugins: [patchCssModules()], css: { ${SASS} } };`,
  floor: 'export default {};',
};

export const appFor = (size, contender) =>
  createApp({ ...APPS[size], hasStyles: contender !== 'floor' }, CONTENDERS[contender]);
