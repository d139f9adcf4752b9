// Serves stylesheets over HTTP. `handle` takes an `Incoming` request, applies the `Guards`, and
// returns a `Reply` made from a `Catalog`: the compiler's, or a finished build's. `middleware.ts`
// and `fetch.ts` adapt it to the two kinds of server.
import { INTERNAL_PREFIX, UPDATES_ROUTE } from '../../shared/urls.ts';
import { formatError, StyleError } from '../compile/errors/style-error.ts';
import { languageOf } from '../compile/support/paths.ts';
import { type AnswerOptions, findAnswer } from './answers.ts';
import type { Base, PageBase, Target } from './base.ts';
import { Forbidden } from './catalog.ts';
import { SCRIPT_TYPE } from './content-types.ts';
import type { Failure, Incoming, Reply } from './exchange.ts';
import { type Guards, hostOf, hostRefusal } from './guards.ts';
import { problem, replyWith, withBody } from './respond.ts';

export interface HandlerOptions extends AnswerOptions {
  base: Base;
  guards: Guards;
  /** Answers a page that asks for its updates over plain HTTP. */
  updates?(request: Incoming, base: PageBase): Promise<Reply>;
}

/**
 * The answer to a `?styles` import, which needs Vite. Without it the browser would get the script
 * itself, and report only a missing export.
 */
const GROUPS_NEED_VITE_MODULE = `export default undefined;
throw new Error(new URL(import.meta.url).pathname + "?styles needs the Vite plugin. With no bundler, import each stylesheet with ?sheet, and attach it.");
`;

const isGroupImport = ({ query, headers }: Incoming): boolean =>
  query.toString() === 'styles=' && headers['sec-fetch-dest'] === 'script';

/**
 * Applies the guards, and answers a request. The result is undefined if the request is not ours. If
 * the method or path shows that, no promise is made, so the app's own requests are not delayed.
 */
export function handle(
  request: Incoming,
  options: HandlerOptions,
): Promise<Reply | Failure | undefined> | undefined {
  if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
  if (isGroupImport(request))
    return Promise.resolve(withBody(200, SCRIPT_TYPE, GROUPS_NEED_VITE_MODULE));
  const targets = options.base
    .split(request.path, request.mount)
    .filter(({ route }) => route.startsWith(INTERNAL_PREFIX) || languageOf(route));
  return targets.length > 0 ? answerFirst(request, targets, options) : undefined;
}

async function answerFirst(
  request: Incoming,
  targets: Target[],
  options: HandlerOptions,
): Promise<Reply | Failure | undefined> {
  for (const target of targets) {
    const reply = await answer(request, target, options).catch(toReply);
    if (!reply) continue;
    // A sheet's URL gives CSS to a <link> and JavaScript to an import, so caches must keep both.
    const vary = target.route.startsWith(INTERNAL_PREFIX) ? [] : ['Sec-Fetch-Dest'];
    const cors = await options.guards.corsHeaders(request);
    if (cors.Vary) vary.unshift(cors.Vary);
    Object.assign(reply.headers, cors, vary.length > 0 && { Vary: vary.join(', ') });
    return reply;
  }
  return undefined;
}

async function answer(
  request: Incoming,
  { base, path, route, isCut }: Target,
  options: HandlerOptions,
): Promise<Reply | undefined> {
  const { catalog, guards, updates } = options;
  // A path without the base may be the app's own stylesheet. If we have no such sheet, it is passed
  // on before the Host check can refuse it.
  if (isCut && !route.startsWith(INTERNAL_PREFIX)) {
    const isOurs = await catalog.byRoute(route, base).then(Boolean, () => true);
    if (!isOurs) return undefined;
  }
  if (!guards.allowsHost(request)) return problem(403, hostRefusal(request));
  if (route === UPDATES_ROUTE && updates) {
    return (await guards.allowsUpdates(request))
      ? updates(request, { base, path })
      : problem(403, 'This origin may not have updates. Add it to the "cors" option.');
  }
  const { query, headers } = request;
  const isImport = headers['sec-fetch-dest'] === 'script';
  const origin = options.base.isGiven ? '' : originForOtherSite(request);
  const found = await findAnswer({ route, base, origin, query, isImport }, options);
  return found && replyWith(found, request);
}

/**
 * Returns our own origin if a page on another origin made the request, and else ''. Behind a proxy
 * it also returns '', because the Host header may not be the one that the page used.
 */
function originForOtherSite(request: Incoming): string {
  const { headers, isSecure } = request;
  const isDirect = !Object.keys(headers).some((name) => /^(x-)?forwarded/.test(name));
  const isOtherSite = ['same-site', 'cross-site'].includes(String(headers['sec-fetch-site']));
  const origin = `${isSecure ? 'https' : 'http'}://${hostOf(request)}`;
  return isDirect && isOtherSite && URL.canParse(origin) ? new URL(origin).origin : '';
}

function toReply(error: unknown): Reply | Failure {
  if (error instanceof Forbidden)
    return problem(403, 'This file is outside the "allow" option, or on "deny".');
  if (!(error instanceof StyleError)) return { error, headers: {} };
  return error.code === 'denied' ? problem(403, error.message) : problem(500, formatError(error));
}
