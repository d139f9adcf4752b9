import { stripVTControlCharacters } from 'node:util';
import sirv from 'sirv';
import * as vite from 'vite';
import { onTestFinished, vi } from 'vitest';
import styleroots from '../../src/server/vite/index.ts';
import { openPage } from '../support/browser.js';
import { createProject } from '../support/project.js';
import { listen } from '../support/server.js';

export const [RED, GREEN, BLUE, BLACK] = ['255, 0, 0', '0, 128, 0', '0, 0, 255', '0, 0, 0'].map(
  (channels) => `rgb(${channels})`,
);

export const html = (body = '', head = '', script = '/main.js') =>
  `<!doctype html><html><head>${head}</head><body>${body}${script && `<script type="module" src="${script}"></script>`}</body></html>`;

export const createApp = (files, packages = []) =>
  createProject(files, { packages: ['styleroots', ...packages] });

/** `options` are the plugin's; `false` leaves it out. `logs` gets warnings and errors. */
export function configFor(project, { options, plugins = [], logs = [], ...config } = {}) {
  const record = (message) => {
    if (process.env.DEBUG_LOGS) console.log(message);
    logs.push(stripVTControlCharacters(message));
  };
  const customLogger = {
    ...vite.createLogger('silent'),
    warn: record,
    warnOnce: record,
    error: record,
  };
  return vite.mergeConfig(
    {
      root: project.root,
      configFile: false,
      logLevel: 'warn',
      customLogger,
      cacheDir: project.path('node_modules/.vite'),
      plugins: [...(options === false ? [] : [styleroots(options)]), ...plugins],
      server: { host: '127.0.0.1', port: 0 },
      build: { reportCompressedSize: false },
    },
    config,
  );
}

export async function startDev(project, config) {
  const server = await vite.createServer(configFor(project, config));
  onTestFinished(() => server.close());
  if (!server.httpServer) return { server };
  await server.listen();
  const origin = `http://127.0.0.1:${server.httpServer.address().port}`;
  return { server, origin, url: origin + server.config.base };
}

/** Builds as `vite build` does, which a test runner's NODE_ENV would prevent. */
export async function build(project, config) {
  const before = process.env.NODE_ENV;
  process.env.NODE_ENV = 'production';
  try {
    return await vite.build(configFor(project, config));
  } finally {
    process.env.NODE_ENV = before;
  }
}

/** Serves a folder of the project below a path. */
export async function serveFolder(project, folder = 'dist', base = '/', headers = {}) {
  const files = sirv(project.path(folder), { dev: true });
  const { origin } = await listen((request, response) => {
    response.setHeaders(new Headers(headers));
    request.url = request.url.startsWith(base) ? request.url.slice(base.length - 1) : '/missing';
    files(request, response);
  });
  return { origin, url: origin + base };
}

/** Vite's watcher drops a save that closely follows another, so this saves until it has been seen. */
async function saveForVite(server, project, name, text) {
  let isSeen = false;
  const onChange = (file) => (isSeen ||= file === project.path(name));
  server.watcher.on('change', onChange);
  await vi.waitUntil(() => isSeen || void project.write(name, text), {
    interval: 300,
    timeout: 15_000,
  });
  server.watcher.off('change', onChange);
}

/** Opens the app from the dev server, or from a build with that delivery. */
export async function openApp(mode, project, config = {}, path = '') {
  if (mode !== 'dev') {
    const options = config.options !== false && { delivery: mode, ...config.options };
    await build(project, { ...config, options });
  }
  const base = config.base === './' ? '/deep/folder/' : config.base;
  const { url, server } = await (mode === 'dev'
    ? startDev(project, config)
    : serveFolder(project, 'dist', base));
  const page = await openPage(url + path);
  // Vite drops the updates that come before its client has connected.
  if (server) await vi.waitUntil(() => server.ws.clients.size > 0, { timeout: 15_000 });
  page.save = (name, text) => saveForVite(server, project, name, text);
  return page;
}

/** How many rules of the document have a selector that matches. */
export const countRules = (page, pattern) =>
  page.evaluate(
    (source) =>
      [...document.styleSheets, ...document.adoptedStyleSheets]
        .filter(({ media }) => media.mediaText !== 'not all')
        .flatMap((sheet) => [...sheet.cssRules])
        .filter(({ selectorText = '' }) => new RegExp(source).test(selectorText)).length,
    pattern.source,
  );

/** The text of all files in a folder whose names end so. */
export const readAll = (project, ending, folder = 'dist') =>
  project
    .list(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => project.read(`${folder}/${name}`))
    .join('\n');

export const PIXEL = (size) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}"><!--${'x'.repeat(5000)}--></svg>`;

/** The width of an element's background image, once the page has loaded it. */
export const backgroundWidth = (page, selector) =>
  page.locator(selector).evaluate(async (element) => {
    const image = new Image();
    [, image.src] = /url\("(.*)"\)/.exec(getComputedStyle(element).backgroundImage);
    await image.decode();
    return image.naturalWidth;
  });
