import { SHEET_ATTRIBUTE } from '../../shared/record.ts';
import {
  DARK_QUERY,
  DECLARATION_ATTRIBUTE,
  DEFAULT_ATTRIBUTE,
  DEFAULT_STORAGE_KEY,
  FALLBACK_ATTRIBUTE,
  FIRST_PAINT_ATTRIBUTE,
  MARKS_KEY,
  MAX_REPAIRS,
  PAGE_COLOR_ATTRIBUTE,
  PAINTERS_KEY,
  SCHEME_MARK,
  STORAGE_VERSION,
  SYSTEM,
  THEME_COLORS_KEY,
  UNSAFE_IN_COOKIE_NAME,
} from '../../shared/themes.ts';

/** The longest time for which the page is hidden while its theme's file loads. */
const MAX_HIDDEN_MS = 3000;

// Reads the page's `ThemeDeclaration`. It comes from an attribute, so that the script's text is the
// same on every page and holds no user's text. If a router brings in another page's declaration,
// `findScript` finds that one.
const DECLARATION = `
  const html = document.documentElement, first = document.currentScript, nonce = first.nonce,
    read = (script) => JSON.parse(script.getAttribute('${DECLARATION_ATTRIBUTE}')),
    keyOf = (script) => read(script).storageKey ?? '${DEFAULT_STORAGE_KEY}',
    key = keyOf(first),
    findScript = () => [...document.querySelectorAll('[${DECLARATION_ATTRIBUTE}]')].findLast((each) => keyOf(each) === key),
    dark = matchMedia('${DARK_QUERY}'),
    own = (table, name) => Object.hasOwn(table ?? {}, name) ? table[name] : undefined;
  let page = read(first);`;

/** Picks the theme. `choose` returns its name, and its CSS if it is the visitor's own. */
const CHOICE = `
  const readChoice = () => {
    try {
      const stored = JSON.parse(localStorage.getItem(key));
      if (stored.version === ${STORAGE_VERSION}) return stored;
    } catch {}
    try {
      const start = key.replace(${UNSAFE_IN_COOKIE_NAME}, encodeURIComponent) + '=',
        cookie = page.cookie && document.cookie.split('; ').find((each) => each.startsWith(start));
      if (cookie) return { choice: decodeURIComponent(cookie.slice(start.length)) };
    } catch {}
    return {};
  };
  const choose = () => {
    const stored = readChoice(), scheme = dark.matches ? 'dark' : 'light',
      isDeclared = (name) => Object.hasOwn(page.themes, name),
      isOwn = (name) => name === stored.choice && !isDeclared(name) && typeof stored.css === 'string',
      choice = [page.forced, stored.css === null ? '${SYSTEM}' : stored.choice, page.initial, '${SYSTEM}']
        .find((name) => name === '${SYSTEM}' || isDeclared(name) || isOwn(name)),
      name = choice === '${SYSTEM}' ? [page.system?.[scheme] ?? scheme, ...Object.keys(page.themes)].find(isDeclared) : choice;
    return [name, isOwn(name) ? stored.css : undefined];
  };`;

/**
 * Writes the theme's attributes and classes on `<html>`, and restores them, as
 * client/themes/marks.ts does. When one theme set drops a mark, the others repaint, since they may
 * still want it.
 */
const MARKS = `
  let repairs = 0, marked;
  const write = ([mark, value]) => {
    const isClass = mark[0] === '.', isScheme = mark === '${SCHEME_MARK}',
      present = isClass ? (html.classList.contains(mark.slice(1)) ? '' : null) : isScheme ? html.style.colorScheme || null : html.getAttribute(mark);
    if (present === value) return false;
    if (isClass) html.classList.toggle(mark.slice(1));
    else if (isScheme) html.style.colorScheme = value;
    else if (value === null) html.removeAttribute(mark);
    else html.setAttribute(mark, value);
    return true;
  };
  const countRepair = () => repairs++ || setTimeout(() => repairs = 0);
  const repair = () => repairs < ${MAX_REPAIRS} && [...kept].filter(write).length && countRepair();
  const kept = html[Symbol.for('${MARKS_KEY}')] ??= (new MutationObserver(repair).observe(html, { attributes: true }), new Map());
  const mark = (name) => {
    const marks = new Map(), valueOf = (theme) => own(page.values, theme) ?? theme,
      setClasses = (theme, value) => valueOf(theme).match(/\\S+/g)?.forEach((each) => marks.set('.' + each, value)),
      scheme = own({ light: 'light', dark: 'dark', ...page.colorScheme }, name);
    for (const attribute of [page.attribute ?? '${DEFAULT_ATTRIBUTE}'].flat()) {
      if (attribute === 'class') {
        for (const theme of Object.keys(page.themes)) setClasses(theme, null);
        setClasses(name, '');
      } else marks.set(attribute, valueOf(name) || null);
    }
    if (scheme) marks.set('${SCHEME_MARK}', scheme);
    const dropped = painter.marks.filter((old) => !marks.has(old));
    for (const old of dropped) kept.delete(old), write([old, null]);
    for (const entry of marks) kept.set(...entry), write(entry);
    painter.marks = [...marks.keys()];
    marked = name;
    if (dropped.length) for (const other of painters.values()) if (other !== painter) other.paint();
  };`;

/** Sets `<meta name="theme-color">`, as client/themes/theme-color.ts does. */
const THEME_COLOR = `
  const setThemeColor = (name) => {
    const colors = document[Symbol.for('${THEME_COLORS_KEY}')] ??= new Map(),
      color = [...colors.set(key, own(page.themeColor, name)).values()].findLast(Boolean),
      metas = [...document.querySelectorAll('meta[name=theme-color]')];
    if (color && !metas.length) metas.push(document.head.appendChild(Object.assign(document.createElement('meta'), { name: 'theme-color' })));
    for (const meta of metas) {
      const original = meta.getAttribute('${PAGE_COLOR_ATTRIBUTE}');
      if (color) meta.setAttribute('${PAGE_COLOR_ATTRIBUTE}', original ?? meta.content);
      else meta.removeAttribute('${PAGE_COLOR_ATTRIBUTE}');
      if (!color && original === '') meta.remove();
      else meta.content = color || original || meta.content;
    }
  };`;

// Holds back the first paint until the theme has loaded. A link that a script inserts does so only
// with `blocking`, which some browsers lack, so there `writeLink` uses `document.write`. Under
// Trusted Types that needs a policy. If the page allows none, it is hidden until the link has
// loaded.
const BLOCKING = `
  const writeLink = (link) => {
    try {
      const policy = window.trustedTypes?.createPolicy('styleroots', { createHTML: (text) => text });
      document.write(policy?.createHTML(link.outerHTML) ?? link.outerHTML);
      return first.nextElementSibling;
    } catch {
      const hiding = html.animate({ opacity: [0, 0] }, ${MAX_HIDDEN_MS});
      link.onload = link.onerror = () => hiding.cancel();
    }
  };`;

// Applies the theme's `<link>` or `<style>`. If a router removes the link, a new one must load, and
// meanwhile a `<style>` with the old rules stands in. If a live update has replaced the link,
// `show` takes on the replacement.
const SHEET = `
  let tag, shown, loaded;
  const create = (name, css, url) => {
    const element = document.createElement(url ? 'link' : 'style');
    element.setAttribute('${FIRST_PAINT_ATTRIBUTE}', name);
    if (nonce) element.setAttribute('nonce', nonce);
    if (url) element.rel = 'stylesheet', element.href = url, element.setAttribute('blocking', 'render');
    else element.textContent = css;
    return element;
  };
  const insert = (element, script) => {
    const mustBlock = element.href && !element.blocking?.supports('render') && document.currentScript === first && document.readyState === 'loading',
      written = mustBlock && writeLink(element);
    if (written) element = written;
    else if (page.position === 'first') document.head.prepend(element);
    else if (script) script.after(element);
    else document.head.append(element);
    painter.tags.push(element);
    return element;
  };
  const dropOthers = () => {
    for (const other of painter.tags) if (other !== tag) other.remove();
    painter.tags = tag ? [tag] : [];
  };
  const show = (name, css, script) => {
    const url = own(page.themes, name), source = url ?? css;
    if (source === shown) {
      if (!tag || tag.isConnected || repairs >= ${MAX_REPAIRS}) return;
      const successor = [...document.querySelectorAll('link[${FIRST_PAINT_ATTRIBUTE}]')].find((link) => link.getAttribute('${FIRST_PAINT_ATTRIBUTE}') === name);
      if (successor) return tag = successor, loaded = tag.sheet, dropOthers();
      countRepair();
    }
    try {
      if (url && loaded && !tag.isConnected) insert(create(name, [...loaded.cssRules].map((rule) => rule.cssText).join('')), script);
    } catch {}
    shown = source;
    const element = tag = source && insert(create(name, css, url), script);
    if (!url) return dropOthers();
    element.addEventListener('load', () => {
      if (element === tag) loaded = tag.sheet, dropOthers();
    });
  };`;

// Keeps the theme after stylesheets that are added later, by a framework or by `createThemes` for
// an earlier theme set. These are moved before the theme. But a link that is loaded or being parsed
// would stop applying if it moved, so in that case the theme is added again at the end.
const ORDER = `
  const stayLast = (name, css) => {
    const followsOtherSet = [...painters.keys()][0] !== key;
    if (!(page.staysLast || followsOtherSet) || page.position === 'first' || !tag?.isConnected) return;
    const later = [...document.head.children].filter((each) =>
      each.matches(page.staysLast ? 'style,link[rel=stylesheet]' : 'style[${SHEET_ATTRIBUTE}]') && !each.hasAttribute('${FIRST_PAINT_ATTRIBUTE}') && tag.compareDocumentPosition(each) & 4);
    if (later.some((each) => each.href && (each.sheet || document.readyState === 'loading'))) shown = undefined, show(name, css);
    else tag.before(...later);
    const standIn = painter.tags.find((each) => each !== tag && each.isConnected && !each.href);
    if (standIn && later.length) tag.before(standIn);
  };`;

// Registers the `Painter`, and repaints when the page or the choice changes. It removes the
// `<noscript>` links, which become real when a router parses the next page with scripts off. A
// router may also run the script again, so a repeated key is an error only while the document
// loads.
const START = `
  const painters = document[Symbol.for('${PAINTERS_KEY}')] ??= new Map(), painter = {
    tags: [],
    marks: [],
    paint() {
      const script = findScript();
      if (script) page = read(script);
      const [name, css] = choose();
      if (name !== marked || painter.marks.some((each) => !kept.has(each))) mark(name);
      setThemeColor(name);
      show(name, css, script);
      stayLast(name, css);
    },
  };
  const update = () => {
    for (const node of [html, document.head]) if (node) observer.observe(node, { childList: true });
    for (const link of document.querySelectorAll('[${FALLBACK_ATTRIBUTE}] link')) link.remove();
    if (document.head) painter.paint();
  };
  const observer = new MutationObserver(update);
  if (!painters.has(key)) {
    painters.set(key, painter);
    update();
    addEventListener('storage', update);
    dark.addEventListener('change', update);
  } else if (document.readyState === 'loading') {
    const namesOf = (script) => Object.keys(read(script).themes),
      isOtherSet = (script) => keyOf(script) === key && !namesOf(script).some((name) => namesOf(first).includes(name));
    if ([...document.querySelectorAll('[${DECLARATION_ATTRIBUTE}]')].some(isOtherSet))
      throw new Error('styleroots: two sets of themes have the storageKey "' + key + '". Give each set its own.');
  }`;

/**
 * The inline script that applies the stored theme before any module has run, and keeps it applied
 * until `createThemes` takes over.
 */
export const FIRST_PAINT_SCRIPT =
  `{${DECLARATION}${CHOICE}${MARKS}${THEME_COLOR}${BLOCKING}${SHEET}${ORDER}${START}}`.replace(
    /\s*\n\s*/g,
    '',
  );
