import { existsSync } from 'node:fs';
import path from 'node:path';
import { STYLE_EXTENSIONS } from '../compile/read/languages.ts';
import { isInside, toSlashes } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { ImportForm } from '../emit/sheet-module.ts';
import type { SheetStore } from '../store/store.ts';

/**
 * Matches a stylesheet's id as Vite does, but ignores case. It also matches a component's style
 * block, whose query ends in its language, as in `App.vue?vue&lang.scss`.
 */
export const STYLESHEET = new RegExp(String.raw`\.(${STYLE_EXTENSIONS})(?:$|\?)`, 'i');
const MODULE = new RegExp(`\\.module${STYLESHEET.source}`, 'i');
/** Matches the query parameters that say how a stylesheet is imported, not which one it is. */
const INCIDENTAL_PARAMETER = /^(?:url|inline|sheet|used|import|v=\w+|t=\d+)$/;

/** A stylesheet as Vite knows it. */
export interface StyleRequest {
  /**
   * `file` is a file on disk. `composed` is a file that is not a CSS Module, but is scoped because
   * one composes from it. `hosted` gets its text from another plugin, as a style block does.
   */
  kind: 'file' | 'composed' | 'hosted';
  /** A file's path, or the id under which its plugin knows it. */
  id: string;
}

/** The JavaScript module that stands for one way of importing a stylesheet. */
export interface Wrapper extends StyleRequest {
  form: Exclude<ImportForm, 'raw'>;
}

/**
 * Splits an id into its file and query parameters. A second `?` also starts a parameter, as it does
 * for Vite, since plugins append `?inline` to ids that have a query.
 */
export function splitId(id: string): [file: string, parameters: string[]] {
  const [file = '', ...parameters] = id.split('?');
  return [file, parameters.flatMap((each) => each.split('&'))];
}

/**
 * Removes a query that only says how to import the stylesheet, such as `?inline`. An id with any
 * other parameter is returned unchanged.
 */
export function withoutForm(id: string): string {
  const [file, parameters] = splitId(id);
  return parameters.every((each) => INCIDENTAL_PARAMETER.test(each)) ? file : id;
}

export function requestFor(resolvedId: string): StyleRequest {
  const id = withoutForm(resolvedId);
  const isFile = path.isAbsolute(id) && !id.includes('?') && existsSync(id);
  return { kind: isFile ? 'file' : 'hosted', id };
}

/**
 * Returns true for plain CSS that has no file. Its plugin may fill in the text later, through
 * Vite's own CSS plugins, as UnoCSS does.
 */
export function isVirtualCss({ kind, id }: StyleRequest): boolean {
  return kind === 'hosted' && isPlainCss(id) && !existsSync(splitId(id)[0]);
}

export const isPlainCss = (id: string): boolean =>
  STYLESHEET.exec(id)?.[1] === 'css' && !MODULE.test(id);

/** Returns the `?sheet` wrapper for a sheet that another composes from, which is always a file. */
export function linkedWrapper({ file, key }: SheetSource): Wrapper {
  return { form: 'sheet', kind: key === file ? 'file' : 'composed', id: toSlashes(file) };
}

/** Returns the `SheetSource` under which the store compiles a stylesheet that Vite asks for. */
export function sourceFor({ kind, id }: StyleRequest, store: SheetStore): SheetSource {
  const canScope = store.settings.modules !== false;
  if (kind !== 'hosted') {
    const source = store.sourceOf(path.resolve(id), kind === 'composed');
    return canScope ? source : { ...source, isScoped: false };
  }
  const [name, parameters] = splitId(id);
  const { root } = store.settings;
  const isPath =
    path.isAbsolute(name) && !name.includes('\0') && (isInside(root, name) || existsSync(name));
  const file = isPath ? path.resolve(name) : path.join(root, name.replace(/[^\w.-]+/g, '_'));
  // Leave Vue's `scoped=` out of the sheet's id, since in builds it changes with the component's
  // content. Keep it with `src=`, where it tells apart the components that share a file.
  const hasSrc = parameters.some((each) => each.startsWith('src='));
  const query = parameters.filter(
    (each) => !INCIDENTAL_PARAMETER.test(each) && (hasSrc || !each.startsWith('scoped=')),
  );
  return {
    key: id,
    request: id,
    file,
    id: store.sourceOf(file).id + (query.length > 0 ? `?${query.join('&')}` : ''),
    language: STYLESHEET.exec(id)![1]!.toLowerCase(),
    isScoped: canScope && MODULE.test(id),
  };
}
