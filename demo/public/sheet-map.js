// The table of sheets and roots, and the token values. Both are read back from the page itself.
import { sheets, styleRoots } from '/@styles/client.js';
import { byId, element } from './dom.js';

const REFRESH_MS = 200;

/** A theme's id is its hashed URL. */
const nameOf = (id) => id.replace(/.*\/(?:styles\/)|^styleroots-/, '').replace(/\.\w{8}\./, '.');

/** How a root has a sheet, and whether it is switched on. */
function cellOf(root, id) {
  const sheet = sheets.get(id);
  const tag = [...root.querySelectorAll('style, link')].find(
    (each) => each.dataset.styleroots === id || each.href === id,
  );
  const adopted = root.adoptedStyleSheets.find((each) => each === sheet?.styleSheet);
  if (!tag && !adopted) return { state: 'absent', text: '–' };
  const media = (adopted ?? tag.sheet)?.media.mediaText;
  if (media === 'not all') return { state: 'off', text: 'off' };
  if (media && !matchMedia(media).matches) return { state: 'off', text: media };
  return { state: 'on', text: tag ? `<${tag.localName}>` : 'shared' };
}

function survey() {
  const shadows = [...styleRoots].filter((root) => root.host);
  const roots = [
    ['Document', document],
    ...shadows.map((root, index) => [`Shadow ${index + 1}`, root]),
    ['Iframe', byId('frame').contentDocument],
  ];
  const linked = [...document.querySelectorAll('[data-styleroots]')];
  const ids = [...linked.map((tag) => tag.dataset.styleroots), ...[...sheets].map(({ id }) => id)];
  const rows = [...new Set(ids)]
    .filter(Boolean)
    .map((id) => ({ name: nameOf(id), cells: roots.map(([, root]) => cellOf(root, id)) }))
    .filter(({ cells }) => cells.some(({ state }) => state !== 'absent'));
  return { columns: ['Sheet', ...roots.map(([name]) => name)], rows };
}

function draw({ columns, rows }) {
  const heading = (text) => element('th', { scope: 'col' }, text);
  const cell = ({ state, text }) => element('td', {}, element('span', { className: state }, text));
  const row = ({ name, cells }) =>
    element('tr', {}, element('th', { scope: 'row' }, name), ...cells.map(cell));
  byId('map').replaceChildren(
    element('thead', {}, element('tr', {}, ...columns.map(heading))),
    element('tbody', {}, ...rows.map(row)),
  );
}

let drawn;

function refresh() {
  const style = getComputedStyle(document.documentElement);
  const [brand, radius] = ['--bs-primary', '--bs-border-radius'].map((name) =>
    style.getPropertyValue(name),
  );
  const map = survey();
  const state = JSON.stringify([brand, radius, map]);
  if (state === drawn) return;
  drawn = state;
  byId('brand').textContent = brand;
  byId('radius').textContent = radius;
  draw(map);
}

refresh();
setInterval(refresh, REFRESH_MS);
