import fs from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import path from 'node:path';
import { type DefaultTreeAdapterTypes, parse } from 'parse5';
import { CLIENT_ROUTE } from '../../shared/urls.ts';
import { decodeBytes, encodingOf } from '../compile/read/decode.ts';
import { decodePath, encodePath, isInside } from '../compile/support/paths.ts';
import { messageOf } from '../compile/errors/style-error.ts';
import { isFile } from '../compile/resolve/workspace.ts';
import type { Answer } from '../http/catalog.ts';
import { Guards, hostRefusal } from '../http/guards.ts';
import { replyWith, sendProblem, sendReply } from '../http/respond.ts';
import { scriptTag } from '../http/tags.ts';
import { Access, DEFAULT_DENY, denyMatcher } from '../store/access.ts';
import { sendFile } from './send-file.ts';

type Handler = (request: IncomingMessage, response: ServerResponse, error?: unknown) => void;

/**
 * Returns the handler for the requests that the middleware passes on in `styleroots serve`. It
 * sends files from `root` under the same host and file rules, and adds the live client to HTML.
 */
export function staticFiles(root: string, allowedHosts: string[], base: string): Handler {
  const guards = new Guards(allowedHosts);
  const access = new Access([root], denyMatcher(DEFAULT_DENY));

  const handle: Handler = (request, response, error) => {
    const refuse = (status: number, text: string): void =>
      sendProblem(request, response, status, text);
    const answer = (found: Answer): void => sendReply(request, response, replyWith(found, request));
    if (error) return refuse(500, messageOf(error));
    if (!guards.allowsHost(request)) return refuse(403, hostRefusal(request));
    const [, pathname = '', search = ''] = /^([^?]*)(.*)$/s.exec(request.url ?? '/')!;
    const named = path.join(root, decodePath(pathname));
    if (!isInside(root, named)) return refuse(403, 'Forbidden.');

    const index = path.join(named, 'index.html');
    const file = [named, `${named}.html`, index].find(isFile);
    if (!access.permits(file ?? named)) return refuse(403, 'Forbidden.');
    if (!file) return refuse(404, 'Not found.');
    if (file === index && !pathname.endsWith('/')) {
      return answer({
        redirect: `./${encodePath(path.basename(named))}/${search}`,
      });
    }
    if (/\.html?$/i.test(file)) {
      const { bytes, type } = readPage(file);
      const body = withLiveClient(bytes, base);
      return answer({ body, type, isImmutable: false });
    }
    sendFile(request, response, file);
  };
  return (request, response, error) => {
    try {
      handle(request, response, error);
    } catch (thrown) {
      sendProblem(request, response, 500, messageOf(thrown));
    }
  };
}

/**
 * Reads an HTML file and chooses its content type. A page whose `<meta>` names a charset keeps it.
 * UTF-16 is converted to UTF-8, because `withLiveClient` inserts its tag as ASCII bytes.
 */
function readPage(file: string): { bytes: Buffer; type: string } {
  const bytes = fs.readFileSync(file);
  const type = 'text/html; charset=utf-8';
  if (encodingOf(bytes).startsWith('utf-16'))
    return { bytes: Buffer.from(decodeBytes(bytes)), type };
  const namesCharset = /<meta[^>]+charset/i.test(bytes.toString('latin1', 0, 1024));
  return { bytes, type: namesCharset ? 'text/html' : type };
}

/**
 * Inserts the live client's script before `</head>`, or at the end of a page that lacks that tag.
 * That puts it after any import map, which must precede every module. The page is parsed as latin1,
 * so that offsets count bytes and the page's own bytes stay unchanged.
 */
function withLiveClient(page: Buffer, base: string): Buffer {
  const html = page.toString('latin1');
  const bom = html.startsWith('\u00EF\u00BB\u00BF') ? 3 : 0;
  const document = parse(html.slice(bom), { sourceCodeLocationInfo: true });
  const top = document.childNodes.find(
    (node) => node.nodeName === 'html',
  ) as DefaultTreeAdapterTypes.Element;
  const head = top.childNodes.find(
    (node) => node.nodeName === 'head',
  ) as DefaultTreeAdapterTypes.Element;
  const end = head.sourceCodeLocation?.endTag?.startOffset;
  const offset = end === undefined ? page.length : end + bom;
  return Buffer.concat([
    page.subarray(0, offset),
    Buffer.from(scriptTag(base + CLIENT_ROUTE, {})),
    page.subarray(offset),
  ]);
}
