// Runs one small project with Vite alone and with the plugin, and compares what a user can observe.
import { version } from 'vite';
import { expect, test, vi } from 'vitest';
import { openPage, styleOf } from '../../support/browser.js';
import { build, createApp, html, openApp, readAll, startDev } from '../support.js';

const [major, minor] = version.split('.').map(Number);
const isAtLeast = (since) => major * 100 + minor >= since[0] * 100 + since[1];

/** The first stylesheet or component among the files is what the page imports, unless they say otherwise. */
function projectFor({ files, packages }) {
  const first = Object.keys(files).find((name) => /\.(?:\w*ss|styl)$/.test(name));
  const main = first?.includes('.module.')
    ? `import classes from './${first}'; window.classes = classes; document.querySelector('#a').className = classes.a;`
    : `import './${first}';`;
  return createApp({ 'index.html': html('<p id="a">a</p>'), 'main.js': main, ...files }, packages);
}

/** What a row's `see` gets. Nothing is built, served or opened until it asks. */
function siteFor(row, mode, hasPlugin) {
  const project = projectFor(row);
  const config = (extra) => ({ ...row.config?.(project, extra), options: hasPlugin && {} });
  let opening;
  const site = {
    project,
    mode,
    page: () => (opening ??= openApp(mode === 'dev' ? 'dev' : 'link', project, config(), row.path)),
    serve: () => startDev(project, config()),
    open: openPage,
    build: (extra) => build(project, config(extra)),
    /** A computed value, once the page's scripts have run. */
    style: async (property = 'color', selector = '#a') =>
      styleOf(await site.page(), selector, property),
    /** The computed value that follows an edit. */
    async styleAfter(edit, property = 'color') {
      const before = await site.style(property);
      const current = () => site.style(property).catch(() => before);
      await edit(await site.page());
      await vi.waitUntil(async () => (await current()) !== before, { timeout: 15_000 });
      return current();
    },
    css: () => site.build().then(() => readAll(project, '.css').trim()),
    names: () => site.build().then(() => withoutHashes(project.list('dist')).sort()),
    json: (name) =>
      site.build().then(() => withoutHashes(JSON.parse(project.read(`dist/${name}`)))),
  };
  return site;
}

export const withoutHashes = (value) =>
  JSON.parse(JSON.stringify(value).replace(/-[\w-]{8}(?=\.\w+\b)/g, '-HASH'));

/**
 * A row has `files`, perhaps a `config` and `packages`, the `modes` that it runs in, the Vite
 * version that it holds `since` or `until`, and `see`, which observes. Both runs must see `is`.
 * With `has`, they must see the same, and that must contain `has`. With `differs`, the manual
 * lists the row under that label, and the runs see `vite` and `ours`.
 */
export function compareWithVite(rows) {
  for (const [name, row] of Object.entries(rows)) {
    if ((row.since && !isAtLeast(row.since)) || (row.until && isAtLeast(row.until))) continue;
    test.for(row.modes ?? ['dev', 'build'])(`${name} (%s)`, async (mode) => {
      const { see = (site) => site.style() } = row;
      const vite = await see(siteFor(row, mode, false));
      const ours = await see(siteFor(row, mode, true));
      if (row.differs) expect({ vite, ours }).toEqual({ vite: row.vite, ours: row.ours });
      else if ('is' in row) expect({ vite, ours }).toEqual({ vite: row.is, ours: row.is });
      else {
        expect(JSON.stringify(vite)).toContain(row.has);
        expect(ours).toEqual(vite);
      }
    });
  }
}
