// A relative `url()` belongs to the file that it was written in, and Sass's output does not say which
// that is: a source map leads only to the declaration. So such URLs are made relative to the sheet.
import path from 'node:path';
import { MAY_NAME_FILE, unescapeCss } from '../css/rebase-urls.ts';
import type { Inputs } from '../read/inputs.ts';
import { maskText } from '../read/mask.ts';
import { decodePath, encodePath, languageOf, toSlashes } from '../support/paths.ts';

/** Changes the text of a file before Sass reads it. */
export type SourceRewriter = (text: string, file: string) => string;

const URL_START = String.raw`(?<![\w-])url\(\s*`;
const IS_RELATIVE = String.raw`(?![/#$"'\s]|[a-z][\w+.-]*:)`;
/**
 * A relative URL that is written out, or at least its start is. Group 1 is all before the URL, and
 * group 2 the URL. As in Vite, one that starts with a variable is taken to be the sheet's.
 */
const WRITTEN_URL = new RegExp(
  String.raw`(${URL_START}["']?)${IS_RELATIVE}((?<=")[^"\n]+(?="\s*\))|(?<=')[^'\n]+(?='\s*\))|(?<!["'])(?:\\.|#\{[^{}]*\}|#(?!\{)|[^\s"'()$#\\])+(?=\s*\)))`,
  'gi',
);
const ORIGIN_TAG = /^styleroots-origin-(\d+)-/;

/**
 * Rewrites the URLs that partials in other folders wrote. Where a URL names a file from more than
 * one of the folders that may have written it, `compileWith` runs Sass again with those URLs tagged.
 */
export async function rebasePartialUrls(
  css: string,
  sheet: string,
  inputs: Inputs,
  compileWith: (rewrite: SourceRewriter) => Promise<string>,
): Promise<string> {
  const matches = MAY_NAME_FILE.test(css) ? matchesInCss(css) : [];
  const urls = matches.map(urlOf);
  if (urls.length === 0) return css;
  const sheetFolder = path.dirname(sheet);
  const written = [...inputs.collect((part) => part.used)]
    .filter((file) => languageOf(file) && path.dirname(file) !== sheetFolder)
    .flatMap((file) =>
      [...(inputs.textToShow(file) ?? '').matchAll(WRITTEN_URL)].map(urlOf).map((url) => ({
        folder: path.dirname(file),
        start: pathIn(url.split('#{')[0]!),
      })),
    );
  const foldersWithFile = (url: string): string[] => {
    const name = pathIn(url);
    const writers = written.filter(({ start }) => name.startsWith(start));
    if (writers.length === 0) return [];
    const folders = new Set([sheetFolder, ...writers.map(({ folder }) => folder)]);
    return [...folders].filter((folder) => inputs.findFile(path.join(folder, name)));
  };

  const candidates = urls.map(foldersWithFile);
  const isAmbiguous = (folders: string[], index: number): boolean =>
    new Set(folders.map((folder) => path.join(folder, pathIn(urls[index]!)))).size > 1;
  const traced = candidates.some(isAmbiguous) ? await traceOrigins(urls, compileWith) : [];
  const origins = new Map(
    candidates.map((folders, index) => [
      matches[index]!.index,
      isAmbiguous(folders, index) ? folders.find((each) => each === traced[index]) : folders[0],
    ]),
  );
  return css.replace(WRITTEN_URL, (whole, before: string, url: string, offset: number) => {
    const way = path.relative(sheetFolder, origins.get(offset) ?? sheetFolder);
    // No relative path leads to another drive.
    return way && !path.isAbsolute(way) ? before + joinUrl(way, url) : whole;
  });
}

/** Returns the folder of the partial that wrote each URL, and nothing for the sheet's own. */
async function traceOrigins(
  urls: string[],
  compileWith: (rewrite: SourceRewriter) => Promise<string>,
): Promise<(string | undefined)[]> {
  const folders: string[] = [];
  const addTags: SourceRewriter = (text, file) =>
    text.replace(WRITTEN_URL, `$1styleroots-origin-${folders.push(path.dirname(file)) - 1}-$2`);
  // Code that takes URLs apart may fail on the tags, or give other URLs. No origin is known then.
  const tagged = matchesInCss(await compileWith(addTags).catch(() => '')).map(urlOf);
  const isSame = (url: string, index: number): boolean =>
    tagged[index]?.replace(ORIGIN_TAG, '') === url;
  if (tagged.length !== urls.length) return [];
  return urls.map((url, index) =>
    isSame(url, index) ? folders[Number(ORIGIN_TAG.exec(tagged[index]!)?.[1])] : undefined,
  );
}

/** Finds the URLs of compiled CSS, and leaves out what only looks like one in a string or a comment. */
function matchesInCss(css: string): RegExpExecArray[] {
  const { code } = maskText(css, false);
  return [...css.matchAll(WRITTEN_URL)].filter(({ index }) => code[index] !== ' ');
}

const urlOf = ([, , url]: string[]): string => url!;

function pathIn(url: string): string {
  return decodePath(unescapeCss(url).replace(/[?#].*/s, ''));
}

/** The result starts with a dot, so that no alias or package matches it. */
function joinUrl(folder: string, url: string): string {
  const [, name = '', suffix = ''] = /^([^?#]*)(.*)$/s.exec(url)!;
  return path.posix.join(encodePath(toSlashes(folder)), name).replace(/^(?!\.\.\/)/, './') + suffix;
}
