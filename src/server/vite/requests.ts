import { existsSync } from 'node:fs';
import path from 'node:path';
import { isInside, toSlashes } from '../compile/support/paths.ts';
import type { SheetSource } from '../compile/read/source.ts';
import type { ImportForm } from '../emit/sheet-module.ts';
import type { SheetStore } from '../store/store.ts';

/** Vite's own test for a stylesheet, but blind to case. A style block's query ends in its language. */
export const STYLESHEET = /\.(css|less|sass|scss|styl|stylus|pcss|postcss|sss)(?:$|\?)/i;
const MODULE = new RegExp(`\\.module${STYLESHEET.source}`, 'i');
/** They say how to import a stylesheet, not which. */
const INCIDENTAL_PARAMETER = /^(?:url|inline|sheet|used|import|v=\w+|t=\d+)$/;

/** A stylesheet as Vite knows it. */
export interface StyleRequest {
  /** `composed`: a plain file, scoped since a module composes from it. `hosted`: a plugin gives its text. */
  kind: 'file' | 'composed' | 'hosted';
  /** A file's path, or the id under which its plugin knows it. */
  id: string;
}

/** The JavaScript module that stands for one way of importing a stylesheet. */
export interface Wrapper extends StyleRequest {
  form: Exclude<ImportForm, 'raw'>;
}

/** A second `?` starts a parameter too, as for Vite: plugins append `?inline` to ids that have a query. */
export function splitId(id: string): [file: string, parameters: string[]] {
  const [file = '', ...parameters] = id.split('?');
  return [file, parameters.flatMap((each) => each.split('&'))];
}

/** The id with only those parameters that name the stylesheet. One that has such is left whole. */
export function withoutForm(id: string): string {
  const [file, parameters] = splitId(id);
  return parameters.every((each) => INCIDENTAL_PARAMETER.test(each)) ? file : id;
}

export function requestFor(resolvedId: string): StyleRequest {
  const id = withoutForm(resolvedId);
  const isFile = path.isAbsolute(id) && !id.includes('?') && existsSync(id);
  return { kind: isFile ? 'file' : 'hosted', id };
}

/** Plain CSS that has no file. Its plugin may fill it in through Vite's own steps, as UnoCSS does. */
export function isVirtualCss({ kind, id }: StyleRequest): boolean {
  return kind === 'hosted' && isPlainCss(id) && !existsSync(splitId(id)[0]);
}

export const isPlainCss = (id: string): boolean =>
  STYLESHEET.exec(id)?.[1] === 'css' && !MODULE.test(id);

/** The `?sheet` wrapper of a sheet that another links to, which is always a file. */
export function linkedWrapper({ file, key }: SheetSource): Wrapper {
  return { form: 'sheet', kind: key === file ? 'file' : 'composed', id: toSlashes(file) };
}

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
  // Vue's scope id depends on the content in builds. With `src` it tells apart one file's users.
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
