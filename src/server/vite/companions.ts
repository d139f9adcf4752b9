// A companion is a sheet's CSS under an id that Vite takes for plain CSS. Frameworks and plugins
// look for stylesheets by such ids, and Vite neither compiles nor scopes one a second time.
import { existsSync } from 'node:fs';
import { STYLE_EXTENSIONS } from '../compile/read/languages.ts';
import { type Sheet, withImports } from '../compile/link/link.ts';
import { linkedWrapper, requestFor, splitId, type StyleRequest, STYLESHEET } from './requests.ts';

const LANGUAGE = String.raw`\.(?:${STYLE_EXTENSIONS})`;
const COMPOSED = '.composed';
const ENDINGS = new RegExp(String.raw`${LANGUAGE}(?=$|\?)`, 'gi');
const ADDED_ENDINGS = new RegExp(
  String.raw`(?<=${LANGUAGE})(?:\.composed)?(?:\.css)+(?=$|[?&])`,
  'gi',
);
export const MAY_BE_COMPANION = new RegExp(ADDED_ENDINGS.source, 'i');

/** Matches the query parameters that say how a companion is requested, not which sheet it is. */
const FORM_PARAMETER = /^(?:inline|direct|used|import|t=\d+|v=\w+)$/;

export interface Companion {
  request: StyleRequest;
  /** `inline`: a module that exports the text. `direct`: the text itself. */
  form: 'module' | 'inline' | 'direct';
}

/**
 * A companion's id holds a query such as that of `look.scss?vue&index=1` encoded in this parameter.
 * The plugin that owns the query would otherwise claim the id, and then fail to find its data under
 * the companion's changed file name.
 */
const PACKED_QUERY = 'packed=';

/** Returns the id of a stylesheet's companion, such as `card.scss.css` for `card.scss`. */
export function companionId({ kind, id }: StyleRequest): string {
  const endings = `$&${kind === 'composed' ? COMPOSED : ''}.css`;
  const [file, parameters] = splitId(id);
  if (parameters.length > 0 && STYLESHEET.test(file)) {
    const packed = Buffer.from(parameters.join('&')).toString('base64url');
    return `${file.replace(ENDINGS, endings)}?${PACKED_QUERY}${packed}`;
  }
  let companion = id.replace(ENDINGS, endings);
  // Add endings until the id names no real file, since some tools write `a.scss.css` to disk.
  while (kind !== 'hosted' && existsSync(companion)) companion += '.css';
  return companion;
}

/** Splits a companion's id or specifier into that of its stylesheet, and how it is requested. */
function splitCompanionId(id: string): {
  source: string;
  isComposed: boolean;
  formParameters: string[];
} {
  const [file, parameters] = splitId(id);
  const query = parameters.filter((each) => !FORM_PARAMETER.test(each)).join('&');
  const name = query ? `${file}?${query}` : file;
  const source = query.startsWith(PACKED_QUERY)
    ? `${file.replace(ADDED_ENDINGS, '')}?${Buffer.from(query.slice(PACKED_QUERY.length), 'base64url')}`
    : name.replace(ADDED_ENDINGS, '');
  return {
    source,
    isComposed: !!MAY_BE_COMPANION.exec(name)?.[0].startsWith(COMPOSED),
    formParameters: parameters.filter((each) => /^(?:inline|direct|used)$/.test(each)),
  };
}

/** True if the id would also suit a real file, such as the `a.scss.css` that another tool wrote. */
const isNamedLikeCompanion = (id: string): boolean =>
  MAY_BE_COMPANION.test(splitId(id)[0]) && !id.includes(PACKED_QUERY);

/** Returns the stylesheet and form that a companion's id names, or undefined for any other id. */
export function parseCompanionId(id: string | null): Companion | undefined {
  if (!id || !MAY_BE_COMPANION.test(id)) return undefined;
  const { source, isComposed, formParameters } = splitCompanionId(id);
  const [file] = splitId(id);
  if (isNamedLikeCompanion(id) && existsSync(file)) return undefined;
  const request = isComposed ? ({ kind: 'composed', id: source } as const) : requestFor(source);
  const form = (['direct', 'inline'] as const).find((each) => formParameters.includes(each));
  return { request, form: form ?? 'module' };
}

/**
 * Resolves a specifier or URL that names a companion, and keeps its `inline`, `direct` and `used`
 * parameters. Returns undefined if it names a real file, or no stylesheet.
 */
export async function resolveCompanion(
  specifier: string,
  resolveFile: (specifier: string) => Promise<{ id: string } | null>,
): Promise<string | undefined> {
  if (!MAY_BE_COMPANION.test(specifier)) return undefined;
  const { source, isComposed, formParameters } = splitCompanionId(specifier);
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
  const query = [...formParameters, ...parameters].join('&');
  return query ? `${path}?${query}` : path;
}

/** Lists the stylesheets that `sheet` composes from and then `request`, which is cascade order. */
export function withComposed(request: StyleRequest, sheet: Sheet): StyleRequest[] {
  const composed = withImports([sheet]).slice(0, -1);
  return [...composed.map(({ source }) => linkedWrapper(source)), request];
}
