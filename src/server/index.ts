export { StyleError } from './compile/errors/style-error.ts';
export type { StyleServerOptions } from './options.ts';
export { type CompiledSheet, createStyleServer, type StyleServer } from './style-server.ts';
