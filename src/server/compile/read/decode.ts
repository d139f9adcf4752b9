import { isUtf8 } from 'node:buffer';
import type * as Encodings from '@exodus/bytes/encoding.js';
import { codeFrame } from '../errors/code-frame.ts';
import { lazy } from '../support/lazy.ts';
import { languageOf } from '../support/paths.ts';
import { positionAt, maskText } from './mask.ts';
import { StyleError, type StyleWarning } from '../errors/style-error.ts';

export interface Decoded {
  /** The text without a BOM, and with `\n` for every line end. */
  text: string;
  warning?: StyleWarning;
}

const encodings = lazy<typeof Encodings>('@exodus/bytes/encoding.js');

const REPLACEMENT = '\uFFFD';

/**
 * Returns a stylesheet's encoding: that of its BOM, else of its `@charset`, else UTF-8. This is
 * "determine the fallback encoding" in CSS Syntax 3.
 */
export function encodingOf(bytes: Buffer): string {
  const label = /^@charset "([^";]*)";/.exec(bytes.toString('latin1', 0, 1024))?.[1];
  // Every BOM starts with a byte above 0x7f, so most files never load the encoding library.
  if (label === undefined && !(bytes[0]! > 0x7f)) return 'utf-8';
  const { getBOMEncoding, normalizeEncoding } = encodings();
  const labelled = label === undefined ? null : normalizeEncoding(label);
  // `@charset "utf-16"` means UTF-8: a file in real UTF-16 would not have matched as ASCII.
  return getBOMEncoding(bytes) ?? (labelled && !labelled.startsWith('utf-16') ? labelled : 'utf-8');
}

export function decodeBytes(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8') return new TextDecoder().decode(bytes);
  return encodings().legacyHookDecode(bytes, encoding);
}

/** Decodes a stylesheet. Invalid bytes are an error, or a warning if they are all in comments. */
export function decodeStylesheet(bytes: Buffer, file: string): Decoded {
  const encoding = encodingOf(bytes);
  const text = decodeBytes(bytes).replace(/\r\n?/g, '\n');
  if (encoding === 'utf-8' && text.includes('\0')) {
    const cure = 'The file has NUL bytes. If it is UTF-16, save it as UTF-8, or with a BOM.';
    throw new StyleError('encoding', cure, { file, ...positionAt(text, text.indexOf('\0')) });
  }
  if (!text.includes(REPLACEMENT) || (encoding === 'utf-8' && isUtf8(bytes))) return { text };

  const message =
    `These bytes are not valid ${encoding.toUpperCase()}. Save the file as UTF-8, or name its ` +
    'encoding at its very start, as in @charset "windows-1252";';
  const language = languageOf(file);
  const { comments } = maskText(text, language !== 'css', language === 'sass');
  let offset = text.indexOf(REPLACEMENT);
  const warning = { message, file, ...positionAt(text, offset) };
  for (const { start, end } of comments) {
    if (start <= offset && offset < end) offset = text.indexOf(REPLACEMENT, end);
  }
  if (offset < 0) return { text, warning };
  const { line, column } = positionAt(text, offset);
  throw new StyleError('encoding', message, {
    file,
    line,
    column,
    frame: codeFrame(text, line, column),
  });
}
