import type { IndexHtmlTransformResult } from 'vite';
import { SHEET_ATTRIBUTE } from '../../../shared/record.ts';
import { withImports } from '../../compile/link/link.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { escapeHtml } from '../../http/escape.ts';
import { recordOf } from '../../http/page-module.ts';
import { urlToLink } from '../../http/tags.ts';
import { HtmlPage, rootPathOf } from '../html.ts';
import type { Wrapper } from '../requests.ts';
import { linkedRequest } from '../resolve-id.ts';
import { CLIENT_ID } from '../runtime.ts';
import { themeFiles, themeTags } from '../theme-sets.ts';
import { isBundled } from './bundled.ts';
import { appliedBy, ImportGraph } from './graph.ts';
import type { DevServer } from './server.ts';

/**
 * Names the `<meta>` that marks where imported sheets go in `<head>`. A build has its links there,
 * before any `<style>` that a script appends.
 */
const IMPORTS_MARK = 'styleroots-imports';

/** Points a page's links at our URLs, and adds its themes and what it needs for its first paint. */
export async function transformPage(
  html: string,
  pagePath: string,
  server: DevServer,
): Promise<IndexHtmlTransformResult> {
  const page = new HtmlPage(html);
  const { base } = server.vite.config;
  await server.settleOrigin();
  if (isBundled(server.client)) return withMark(page, await pageThemeTags(server));
  const linked = await rewriteLinks(page, pagePath, server);
  const entries = (): string[] =>
    page.moduleScripts().map((url) => rootPathOf(url, pagePath, base));
  const tags = [...(await firstPaintTags(entries, linked, server)), await pageThemeTags(server)];
  if (linked.size > 0 || tags.some(Boolean))
    tags.push(
      `<script type="module" src="${base}@id/${CLIENT_ID.replace('\0', '__x00__')}"></script>`,
    );
  return withMark(page, tags.join(''));
}

/** Adds the `IMPORTS_MARK` element and `tags` to the end of the page's `<head>`. */
function withMark(page: HtmlPage, tags: string): IndexHtmlTransformResult {
  // If the mark is the only tag and the head has one clear end, let Vite insert it. Most pages then
  // need no parsing.
  const html = page.toString();
  const ends = html.match(/<\/head>/gi) ?? html.match(/<body/gi);
  if (!tags && ends?.length === 1)
    return [{ tag: 'meta', attrs: { name: IMPORTS_MARK }, injectTo: 'head' }];
  page.appendToHead(`<meta name="${IMPORTS_MARK}">${tags}`);
  return page.toString();
}

/** Points the page's stylesheet links at our URLs, and returns the ids of those sheets. */
async function rewriteLinks(
  page: HtmlPage,
  pagePath: string,
  server: DevServer,
): Promise<Set<string>> {
  const { base, publicDir } = server.vite.config;
  const ids = new Set<string>();
  for (const link of page.links()) {
    const path = rootPathOf(link.href, pagePath, base);
    if (publicDir && server.store.mayExist(publicDir + path)) continue;
    const request = linkedRequest(await server.resolveFile(path), server.options);
    if (!request) continue;
    const source = server.sourceFor(request);
    server.guard.access.vouchFor(source.file);
    const found = server.catalog.found(source, server.base);
    const marks = { [SHEET_ATTRIBUTE]: found.id, [`${SHEET_ATTRIBUTE}-import`]: '' };
    link.rewrite(await urlToLink(found), link.isConditional ? {} : marks);
    ids.add(found.id);
  }
  return ids;
}

/**
 * Returns `<style>` and `<link>` tags for a server-rendered page, which shows its content before
 * its modules have applied their sheets.
 */
async function firstPaintTags(
  findEntries: () => string[],
  linked: Set<string>,
  server: DevServer,
): Promise<string[]> {
  const { vite, store, client } = server;
  const graph = ImportGraph.of(client);
  const rendered = Object.values(vite.environments)
    .filter(({ config }) => config.consumer === 'server')
    .flatMap(({ moduleGraph }) => appliedBy(moduleGraph.idToModuleMap.keys()))
    .filter((wrapper) => !server.groupOnly.has(wrapper));
  if (vite.config.appType !== 'custom' && rendered.length === 0) return [];

  const entries = findEntries();
  await Promise.allSettled(entries.map((entry) => client.transformRequest(entry)));
  const roots = await graph.idsAt(entries);
  await graph.transformAll(() => graph.pageModules(roots).eager);

  const sheetsOf = (wrappers: Wrapper[]): PublishedSheet[] =>
    withImports(
      wrappers
        .map((wrapper) => server.sourceFor(wrapper))
        .flatMap((source) => (store.exists(source) && store.lastGood(source)) || []),
    )
      .map((sheet) => server.publish(sheet))
      .filter(({ id }) => !linked.has(id));
  const eager = sheetsOf(appliedBy(graph.pageModules(roots).eager));
  const mark = ({ id }: PublishedSheet): string => `${SHEET_ATTRIBUTE}="${escapeHtml(id)}"`;
  return [
    ...eager.map(
      (sheet) =>
        `<style ${mark(sheet)}>${recordOf(sheet).css.replace(/<\/(?=style)/gi, '<\\/')}</style>`,
    ),
    // Link the server's other sheets. The page's modules may never import them, and a link gets
    // updates without a module.
    ...sheetsOf(rendered)
      .filter((sheet) => !eager.includes(sheet))
      .map(
        (sheet) => `<link rel="stylesheet" href="${escapeHtml(sheet.alone().url)}" ${mark(sheet)}>`,
      ),
  ];
}

async function pageThemeTags({ options, catalog, base, vite }: DevServer): Promise<string> {
  const urls = themeFiles(options).map(
    async ([, file]) => [file, await urlToLink(await catalog.byName(file, base))] as const,
  );
  return themeTags(options, new Map(await Promise.all(urls)), vite.config.html?.cspNonce);
}
