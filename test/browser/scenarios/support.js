// What scenarios share. They use only the DOM, so that any browser can run them in a fresh page.

export const RED = 'rgb(255, 0, 0)';
export const GREEN = 'rgb(0, 128, 0)';
export const BLUE = 'rgb(0, 0, 255)';
export const BLACK = 'rgb(0, 0, 0)';

export function equal(actual, expected, label = '') {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`${label} expected ${wanted}, got ${got}`.trim());
}

/** Checks that a function throws or rejects, with an error whose text matches. */
export async function fails(action, pattern) {
  const error = await (async () => action())().then(
    () => 'no error',
    (reason) => reason,
  );
  if (!pattern.test(`${error}`)) throw new Error(`expected ${pattern}, got ${error}`);
}

export const nextFrame = () => new Promise(requestAnimationFrame);

/** Waits until `read` gives the expected value. */
export async function until(read, expected = true) {
  const deadline = Date.now() + 10_000;
  while (JSON.stringify(await read()) !== JSON.stringify(expected) && Date.now() < deadline) {
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  equal(await read(), expected, `${read}:`);
}

export const styleOf = (element, property = 'color') =>
  element.ownerDocument.defaultView.getComputedStyle(element).getPropertyValue(property).trim();

/** A property of a root's paragraph. */
export const look = (root, property) => styleOf(root.querySelector('p'), property);

export const hasLoadedFont = (owner) => [...owner.fonts].some(({ status }) => status === 'loaded');

/** A shadow root with a paragraph. It inherits no colour, so what it shows is its own. */
export function shadow({ mode = 'open', parent = document.body, html = '<p>text</p>' } = {}) {
  const wrapper = (parent?.ownerDocument ?? document).createElement('div');
  wrapper.style.color = BLACK;
  const root = wrapper.appendChild(document.createElement('div')).attachShadow({ mode });
  root.innerHTML = html;
  parent?.append(wrapper);
  return root;
}

/** The document of a new iframe, on a page in another folder. */
export async function frame(src = '/elsewhere/page.html') {
  const iframe = Object.assign(document.createElement('iframe'), { src });
  await loaded(document.body.appendChild(iframe));
  return iframe.contentDocument;
}

/** The document of a new iframe, on a page with this markup. */
export async function frameWith(markup) {
  await fetch('/stash', { method: 'POST', body: markup });
  return frame('/stash');
}

export const loaded = (element) =>
  new Promise((resolve, reject) => {
    element.addEventListener('load', resolve);
    element.addEventListener('error', reject);
  });

export async function link(href, attributes = {}, parent = document.head) {
  const element = document.createElement('link');
  for (const [name, value] of Object.entries({ rel: 'stylesheet', href, ...attributes })) {
    element.setAttribute(name, value);
  }
  await loaded(parent.appendChild(element));
  return element;
}

/** A URL that the harness answers with this CSS. `hold` keeps the answer back until `release`. */
export const cssUrl = (css, query = {}) =>
  `/files/echo.css?${new URLSearchParams({ css, ...query })}`;
export const release = (name) => fetch(`/release?hold=${name}`);
export const requestCount = async (url) =>
  (await fetch(`/count?${new URLSearchParams({ url })}`)).json();

/** The same server under another origin. It sends no CORS headers. */
export const foreign = (url) => `http://localhost:${location.port}${url}`;

/** CSS that `applied` knows by a name. */
export const marked = (name, declarations = '') => `.is-${name}{top:0}p{${declarations}}`;

/** The names of the marked sheets that are switched on in a root, in cascade order. */
export function applied(root) {
  const own = root.styleSheets ?? [...root.children].flatMap((child) => child.sheet ?? []);
  // WebKit lists a shadow root's adopted sheets among its own, where they have no owner.
  return [...[...own].filter((sheet) => sheet.ownerNode), ...(root.adoptedStyleSheets ?? [])]
    .filter((sheet) => sheet.media.mediaText !== 'not all')
    .flatMap((sheet) => [...sheet.cssRules])
    .flatMap((rule) => /^\.is-(.*)/.exec(rule.selectorText)?.[1] ?? []);
}

/** Reads a value in every frame. The result stops, and gives the values seen, without repeats. */
export function sampleFrames(read) {
  const values = [read()];
  let isRunning = true;
  const sample = () => {
    if (values.at(-1) !== read()) values.push(read());
    if (isRunning) requestAnimationFrame(sample);
  };
  requestAnimationFrame(sample);
  return async () => {
    await nextFrame();
    isRunning = false;
    return values;
  };
}

export async function frames(count = 3) {
  while (count--) await nextFrame();
}

export async function clearStorage() {
  localStorage.clear();
  for (const cookie of document.cookie.split('; ')) document.cookie = `${cookie};path=/;max-age=0`;
  for (const { name } of await indexedDB.databases()) indexedDB.deleteDatabase(name);
}
