import fs from 'node:fs';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import isFresh from 'fresh';
import parseRanges from 'range-parser';
import { typeOf } from '../http/content-types.ts';
import { sendProblem, setHeaders } from '../http/respond.ts';

type Validators = { etag: string; 'last-modified': string };

/** Streams a file, or the range of it that a media player asks for. Throws if it cannot be read. */
export function sendFile(request: IncomingMessage, response: ServerResponse, file: string): void {
  fs.accessSync(file, fs.constants.R_OK);
  const { size, mtime } = fs.statSync(file);
  const validators = {
    etag: `W/"${size.toString(16)}-${mtime.getTime().toString(16)}"`,
    'last-modified': mtime.toUTCString(),
  };
  const { headers } = request;
  if (failsPrecondition(headers, validators))
    return sendProblem(request, response, 412, 'The file has changed.');
  setHeaders(response, {
    ...validators,
    'Accept-Ranges': 'bytes',
    'Cache-Control': 'public, max-age=0',
  });
  if (isFresh(headers, validators)) return void response.writeHead(304).end();

  const ranges = wantsRange(headers, validators)
    ? parseRanges(size, headers.range!, { combine: true })
    : [];
  if (ranges === -1) {
    response.setHeader('Content-Range', `bytes */${size}`);
    return sendProblem(request, response, 416, 'The file has no such range.');
  }
  // A request with a malformed range, or with several ranges, gets the whole file.
  const range = ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
  const { start, end } = range ?? { start: 0, end: size - 1 };
  if (range) response.setHeader('Content-Range', `bytes ${start}-${end}/${size}`);
  response.writeHead(range ? 206 : 200, {
    'Content-Type': typeOf(file).replace(/^text\/.*|^application\/json$/, '$&; charset=utf-8'),
    'Content-Length': end - start + 1,
  });
  if (request.method === 'HEAD' || size === 0) return void response.end();
  // The error is ignored: the status is already written, and `pipeline` closes the connection.
  pipeline(fs.createReadStream(file, { start, end }), response, () => {});
}

function failsPrecondition(headers: IncomingHttpHeaders, validators: Validators): boolean {
  const { 'if-match': tags, 'if-unmodified-since': date = '' } = headers;
  return tags
    ? !isFresh({ 'if-none-match': tags }, validators)
    : Date.parse(validators['last-modified']) > Date.parse(date);
}

/**
 * True if the request's `Range` header is to be obeyed. It is not if `If-Range` names another
 * version of the file: a client that has part of an older file needs all of the new one.
 */
function wantsRange(headers: IncomingHttpHeaders, validators: Validators): boolean {
  const ifRange = headers['if-range'];
  if (!headers.range?.startsWith('bytes=')) return false;
  return (
    ifRange === undefined || ifRange === validators.etag || ifRange === validators['last-modified']
  );
}
