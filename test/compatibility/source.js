/** The app from which each release wrote the files in its folder, and on which its programs run. */
export const SOURCE = {
  'app.scss': `@use 'tokens';\nh1 { order: tokens.$one; background: url(dot.svg) }`,
  '_tokens.scss': '$one: 1;',
  'dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
  'base.module.css': '.base { order: 2; z-index: 2 }',
  'card.module.scss': `.main-title { composes: base from './base.module.css'; order: 3 }`,
  'light.scss': ':root { --theme: light }',
  'dark.scss': ':root { --theme: dark }',
};

/** As 0.1.0 named it. Users' templates, snapshots and built pages hold such names. */
export const TITLE = '_main-title_lhfoc5u _base_0npa3da';
