import { APPS, createApp } from './app.js';
import { createDesignSystemApp, DESIGN_SYSTEMS } from './design-systems.js';

export const PROJECTS = [...Object.keys(DESIGN_SYSTEMS), ...Object.keys(APPS)];

/** Each makes a Vite config from the Sass options. */
export const CONTENDERS = {
  styleroots: (sass) => `import styleroots from 'styleroots/vite';
    export default { plugins: [styleroots()], css: { ${sass} } };`,
  vite: (sass) => `export default { css: { ${sass} } };`,
  lightningcss: (sass) => `export default { css: { transformer: 'lightningcss', ${sass} } };`,
  'vite-css-modules': (sass) => `import { patchCssModules } from 'vite-css-modules';
    export default { plugins: [patchCssModules()], css: { ${sass} } };`,
  floor: () => 'export default {};',
};

/** The design systems have no CSS Modules, so they are run with and without styleroots only. */
export const competes = (project, contender) =>
  project in APPS || contender === 'styleroots' || contender === 'vite';

export function appFor(project, contender) {
  // Printing deprecation warnings for every sheet would slow the others down.
  const quiet = { quietDeps: true, silenceDeprecations: ['import', 'if-function'] };
  const system = DESIGN_SYSTEMS[project];
  const optionsWith = (additionalData) => (system ? { ...quiet, additionalData } : quiet);
  const options = {
    scss: optionsWith('@use "/theme.scss" as *;\n'),
    sass: optionsWith('@use "/theme.scss" as *\n'),
  };
  const config = CONTENDERS[contender](`preprocessorOptions: ${JSON.stringify(options)}`);
  return system
    ? createDesignSystemApp(system, config)
    : createApp({ ...APPS[project], hasStyles: contender !== 'floor' }, config);
}
