// Types for stylesheet imports: /// <reference types="styleroots/types" />
// No pattern here that has exports is also one of vite/client's, so a project can use both.

declare module '*?sheet' {
  const sheet: import('./dist/client/index.js').Sheet;
  export default sheet;
}

declare module '*?styles' {
  const group: import('./dist/client/index.js').SheetGroup;
  export default group;
}

declare module 'virtual:styleroots/themes' {
  /** The tags for `<head>` that declare the plugin's `themes` and `themeSets`, and paint the stored ones first. */
  export function html(options?: { nonce?: string }): string;
}

// The runtime as the middleware serves it, under any base.
declare module '*/@styles/client.js' {
  export * from 'styleroots/client';
}
declare module '*/@styles/themes.js' {
  export * from 'styleroots/themes';
}
declare module '*/@styles/widget.js' {
  export * from 'styleroots/widget';
}

declare module '*module.css' {
  const classes: Readonly<Record<string, string>>;
  export default classes;
}
declare module '*.css' {}
declare module '*.css?url' {
  const url: string;
  export default url;
}
declare module '*.css?inline' {
  const css: string;
  export default css;
}
declare module '*.css?raw' {
  const source: string;
  export default source;
}

declare module '*module.scss' {
  const classes: Readonly<Record<string, string>>;
  export default classes;
}
declare module '*.scss' {}
declare module '*.scss?url' {
  const url: string;
  export default url;
}
declare module '*.scss?inline' {
  const css: string;
  export default css;
}
declare module '*.scss?raw' {
  const source: string;
  export default source;
}

declare module '*module.sass' {
  const classes: Readonly<Record<string, string>>;
  export default classes;
}
declare module '*.sass' {}
declare module '*.sass?url' {
  const url: string;
  export default url;
}
declare module '*.sass?inline' {
  const css: string;
  export default css;
}
declare module '*.sass?raw' {
  const source: string;
  export default source;
}
