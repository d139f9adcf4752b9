// A companion is a sheet's CSS under an id that Vite takes for plain CSS. Frameworks and plugins
// look for stylesheets by such ids, and Vite neither compiles nor scopes one a second time.
import { existsSync } from 'node:fs';
import { type Sheet, withImports } from '../compile/link/link.ts';
import { linkedWrapper, requestFor, splitId, type StyleRequest, STYLESHEET } from './requests.ts';

const LANGUAGE = String.raw`\.(?:css|less|sass|scss|styl|stylus|pcss|postcss|sss)`;
const COMPOSED = '.composed';
const ENDINGS = new RegExp(String.raw`${LANGUAGE}(?=$|\?)`, 'gi');
const ADDED_ENDINGS = new RegExp(
  String.raw`(?<=${LANGUAGE})(?:\.composed)?(?:\.css)+(?=$|[?&])`,
  'gi',
);
export const MAY_BE_COMPANION = new RegExp(ADDED_ENDINGS.source, 'i');

/** How a framework asks for it, as opposed to which sheet it is. */
const MANNER = /^(?:inline|direct|used|import|t=\d+|v=\w+)$/;

export interface Companion {
  request: StyleRequest;
  /** `inline`: a module that exports the text. `direct`: the text itself. */
  form: 'module' | 'inline' | 'direct';
}

/**
 * A plugin finds what it knows of `look.scss?vue&index=1` by the file's name, which a companion
 * changes. So such a query is packed into this parameter, where the plugin does not claim it.
 */
const PACKED_QUERY = 'packed=';

export function companionId({ kind, id }: StyleRequest): string {
  const endings = `$&${kind === 'composed' ? COMPOSED : ''}.css`;
  const [file, parameters] = splitId(id);
  if (parameters.length > 0 && STYLESHEET.test(file)) {
    const packed = Buffer.from(parameters.join('&')).toString('base64url');
    return `${file.replace(ENDINGS, endings)}?${PACKED_QUERY}${packed}`;
  }
  let companion = id.replace(ENDINGS, endings);
  // Some tools write their output beside the source, under this very name.
  while (kind !== 'hosted' && existsSync(companion)) companion += '.css';
  return companion;
}

/** The id or specifier of the stylesheet behind a companion's. */
function takeApart(id: string): { source: string; isComposed: boolean; manner: string[] } {
  const [file, parameters] = splitId(id);
  const query = parameters.filter((each) => !MANNER.test(each)).join('&');
  const name = query ? `${file}?${query}` : file;
  const source = query.startsWith(PACKED_QUERY)
    ? `${file.replace(ADDED_ENDINGS, '')}?${Buffer.from(query.slice(PACKED_QUERY.length), 'base64url')}`
    : name.replace(ADDED_ENDINGS, '');
  return {
    source,
    isComposed: !!MAY_BE_COMPANION.exec(name)?.[0].startsWith(COMPOSED),
    manner: parameters.filter((each) => /^(?:inline|direct|used)$/.test(each)),
  };
}

/** True if the id would also suit a real file, such as the `a.scss.css` that another tool wrote. */
const isNamedLikeCompanion = (id: string): boolean =>
  MAY_BE_COMPANION.test(splitId(id)[0]) && !id.includes(PACKED_QUERY);

export function parseCompanionId(id: string | null): Companion | undefined {
  if (!id || !MAY_BE_COMPANION.test(id)) return undefined;
  const { source, isComposed, manner } = takeApart(id);
  const [file] = splitId(id);
  if (isNamedLikeCompanion(id) && existsSync(file)) return undefined;
  const request = isComposed ? ({ kind: 'composed', id: source } as const) : requestFor(source);
  const form = (['direct', 'inline'] as const).find((each) => manner.includes(each));
  return { request, form: form ?? 'module' };
}

/** The id of the companion that a specifier or a URL names, with the manner in which it asks. */
export async function resolveCompanion(
  specifier: string,
  resolveFile: (specifier: string) => Promise<{ id: string } | null>,
): Promise<string | undefined> {
  if (!MAY_BE_COMPANION.test(specifier)) return undefined;
  const { source, isComposed, manner } = takeApart(specifier);
  const resolve = async (name: string): Promise<string | undefined> =>
    (await resolveFile(name))?.id;
  const [file] = splitId(specifier);
  if (isNamedLikeCompanion(specifier) && existsSync((await resolve(file)) ?? '')) return undefined;
  const resolved = await resolve(source);
  if (!resolved || !STYLESHEET.test(resolved)) return undefined;
  const request = requestFor(resolved);
  const [path, parameters] = splitId(
    companionId(isComposed ? { ...request, kind: 'composed' } : request),
  );
  const query = [...manner, ...parameters].join('&');
  return query ? `${path}?${query}` : path;
}

/** The stylesheets whose companions an import brings, in cascade order. */
export function withComposed(request: StyleRequest, sheet: Sheet): StyleRequest[] {
  const composed = withImports([sheet]).slice(0, -1);
  return [...composed.map(({ source }) => linkedWrapper(source)), request];
}
