import {
  configure,
  sheetFromText,
  sheetFromUrl,
  sheets,
  styleRoots,
} from '../../../src/client/index.ts';
import { adoptLinks } from '../../../src/client/links.ts';
import {
  applied,
  BLACK,
  BLUE,
  cssUrl,
  equal,
  fails,
  foreign,
  frames,
  GREEN,
  link,
  look,
  marked,
  RED,
  requestCount,
  sampleFrames,
  shadow,
  until,
} from './support.js';

const define = (id, declarations, imports) =>
  sheets.define({ id, css: marked(id, declarations) }, imports);

function documentAndShadow() {
  const root = shadow({ mode: 'closed' });
  styleRoots.add(root);
  return [document, root];
}

export default {
  'an imported sheet applies at once, and once, in roots added before and after it'() {
    const early = shadow({ mode: 'closed' });
    styleRoots.add(early);
    const sheet = define('a', 'color:red');
    equal(look(document), BLACK);
    sheets.use(sheet);
    sheets.use(sheet);
    sheet.attach();
    const late = shadow();
    styleRoots.add(late).add(late);
    for (const root of [document, early, late]) equal([look(root), applied(root)], [RED, ['a']]);
    equal(early.adoptedStyleSheets[0] === late.adoptedStyleSheets[0], true);
    equal(document.head.querySelector('style').dataset.styleroots, 'a');
  },

  'styleRoots is a set in which the head stands for the document'() {
    const root = shadow();
    sheets.use(define('a'));
    styleRoots.add(document.head).add(root);
    equal([styleRoots.size, styleRoots.has(document.head), styleRoots.has(null)], [2, true, false]);
    equal([styleRoots.delete(document.head), styleRoots.delete(document)], [true, false]);
    equal(
      [...styleRoots].map((each) => each === root),
      [true],
    );
    equal([applied(document), applied(root)], [[], ['a']]);
  },

  async 'what is not a root is a TypeError that says what is'() {
    const message = /TypeError: .*Document.*ShadowRoot.*Element/;
    for (const value of [null, '#app', {}, document.createDocumentFragment(), new Text()]) {
      await fails(() => styleRoots.add(value), message);
      await fails(() => define('a').attach(value), message);
    }
  },

  'attaching is counted per root, and each result detaches once'() {
    const root = shadow();
    const sheet = define('a');
    const [first, second] = [sheet.attach(root), sheet.attach(root)];
    define('b').attach(root);
    first();
    first();
    equal(applied(root), ['a', 'b']);
    second();
    equal(applied(root), ['b']);
  },

  'ranks order sheets whatever order they load in, and attached sheets follow'() {
    const roots = documentAndShadow();
    for (const root of roots) define('attached').attach(root);
    sheets.use(define('static'), 0);
    sheets.use(define('second'), 2);
    sheets.use(define('first'), 1);
    sheets.use(define('library'));
    for (const root of roots) {
      equal(applied(root), ['static', 'first', 'library', 'second', 'attached']);
    }
  },

  'what a script appends between two imports wins over both, and attached sheets follow it'() {
    sheets.use(define('reset'));
    document.head.insertAdjacentHTML(
      'beforeend',
      `<style>${marked('script', 'color:red')}</style>`,
    );
    sheets.use(define('app', 'color:blue', [define('base')]));
    define('attached').attach();
    sheets.use(define('lazy', 'color:blue'));
    equal(applied(document), ['reset', 'base', 'app', 'lazy', 'script', 'attached']);
    equal(look(document), RED);
  },

  async 'imports start where the page marks their place, also after its head was swapped'() {
    const head = `<style>${marked('before')}</style><meta name="styleroots-imports">
      <style>${marked('after')}</style>`;
    document.head.innerHTML = head;
    define('attached').attach();
    sheets.use(define('second'), 1);
    sheets.use(define('first'), 0);
    const expected = ['before', 'first', 'second', 'after', 'attached'];
    equal(applied(document), expected);
    await frames(1);
    document.head.innerHTML = head;
    await until(() => applied(document), expected);
  },

  'composed sheets stand before their users, once, and follow an update of the imports'() {
    const root = shadow();
    const base = define('base');
    const detachA = define('a', '', [base]).attach(root);
    define('b', '', [base]).attach(root);
    equal(applied(root), ['base', 'a', 'b']);
    detachA();
    equal(applied(root), ['base', 'b']);
    define('b', '', [define('other')]);
    equal(applied(root), ['other', 'b']);
  },

  'an update keeps the place, the media and the switch'() {
    const roots = documentAndShadow();
    const sheet = sheetFromText('a', marked('a', 'color:red'));
    sheets.use(sheet);
    sheets.use(define('b'));
    sheet.media = 'print';
    sheet.enabled = false;
    equal(sheetFromText('a', marked('new', 'color:green')) === sheets.get('a'), true);
    for (const root of roots) equal(applied(root), ['b']);
    sheet.enabled = true;
    for (const root of roots) equal([look(root), applied(root)], [BLACK, ['new', 'b']]);
    sheet.media = '';
    for (const root of roots) equal(look(root), GREEN);
    equal(
      [...sheets].map(({ id }) => id),
      ['a', 'b'],
    );
  },

  'a sheet that is updated while no root has it comes back without its old rules'() {
    const root = shadow();
    define('a', 'top:1px').attach(root)();
    define('a', 'color:red').attach(root);
    equal([look(root), look(root, 'top')], [RED, 'auto']);
  },

  async 'switching parses and requests nothing'() {
    const roots = documentAndShadow();
    const url = cssUrl('p{color:red}');
    const sheet = sheetFromUrl(url);
    for (const root of roots) sheet.attach(root);
    await sheet.ready;
    await until(() => roots.map((root) => look(root)), [RED, RED]);
    const requests = await requestCount(url);
    const rule = roots[1].adoptedStyleSheets[0].cssRules[0];
    for (const enabled of [false, true, false, true]) {
      sheet.enabled = enabled;
      for (const root of roots) equal(look(root), enabled ? RED : BLACK);
      await frames(2);
    }
    equal(roots[1].adoptedStyleSheets[0].cssRules[0] === rule, true);
    equal(await requestCount(url), requests);
  },

  async 'a sheet from a URL is one sheet, and applies when ready'() {
    const url = cssUrl(marked('a', 'color:red'));
    const sheet = sheetFromUrl(url);
    equal([sheet === sheetFromUrl(new URL(url, location).href), sheet.css], [true, undefined]);
    const roots = [document, shadow()];
    for (const root of roots) sheet.attach(root);
    await sheet.ready;
    for (const root of roots) equal([look(root), applied(root)], [RED, ['a']]);
  },

  async 'ready rejects for a URL that cannot load, wherever it is attached'() {
    await fails(() => sheetFromUrl('/missing-1.css').ready, /missing-1\.css/);
    for (const [index, root] of [document, shadow()].entries()) {
      const sheet = sheetFromUrl(`/missing-${index + 2}.css`);
      sheet.attach(root);
      await fails(() => sheet.ready, /missing-\d\.css/);
    }
    await fails(() => sheetFromUrl(foreign('/missing.css')).ready, /missing\.css/);
    await fails(() => sheetFromUrl('/page.html').ready, /page\.html/);
  },

  async 'order holds where a sheet needs an element: another origin, or an @import'() {
    const root = shadow();
    define('before', 'color:red').attach(root);
    const remote = sheetFromUrl(foreign(cssUrl('p{color:green;top:1px}')));
    const detachRemote = remote.attach(root);
    define('after', 'top:2px').attach(root);
    await remote.ready;
    equal([look(root), look(root, 'top'), remote.css], [GREEN, '2px', undefined]);
    detachRemote();
    equal([root.adoptedStyleSheets.length, root.children.length], [2, 1]);

    sheetFromText('importer', `@import "${cssUrl('p{color:blue}')}";`).attach(root);
    await until(() => look(root), BLUE);
    equal(applied(root), ['before', 'after']);
  },

  async 'server-rendered tags are taken over in place, with no unstyled frame'() {
    await link(cssUrl(marked('a', 'color:red')), { 'data-styleroots': 'a' });
    document.head.insertAdjacentHTML(
      'beforeend',
      `<style data-styleroots="b">${marked('b')}</style>`,
    );
    await link('/files/plain.css');
    document.head.insertAdjacentHTML('beforeend', `<style>${marked('page')}</style>`);
    const seen = sampleFrames(() => look(document));
    sheets.use(define('a', 'color:red'));
    sheets.use(define('b'));
    sheets.use(sheets.define({ id: 'plain', css: marked('plain'), path: '/files/plain.css' }));
    equal(applied(document), ['a', 'b', 'plain', 'page']);
    await frames();
    equal(await seen(), [RED]);
    styleRoots.delete(document);
    equal(applied(document), ['page']);
  },

  async 'the tags of a declarative shadow root, and tags that come late, do not apply twice'() {
    const tag = `<style data-styleroots="a">${marked('a', 'color:red')}</style>`;
    const parent = document.body.appendChild(document.createElement('div'));
    parent.setHTMLUnsafe(`<div><template shadowrootmode="open">${tag}<p></p></template></div>`);
    const root = parent.firstChild.shadowRoot;
    styleRoots.add(root);
    sheets.use(define('a', 'color:green'));
    equal([look(root), applied(root)], [GREEN, ['a']]);
    document.head.insertAdjacentHTML('beforeend', tag);
    await until(() => applied(document), ['a']);
    equal(look(document), GREEN);
  },

  async "a page's link is the sheet of its URL, and is not loaded again"() {
    const url = cssUrl(marked('linked', 'color:red'));
    const element = await link(url);
    sheets.use(define('imported'));
    const sheet = sheetFromUrl(url);
    sheet.attach();
    equal([look(document), applied(document)], [RED, ['imported', 'linked']]);
    await frames();
    equal([element.isConnected, await requestCount(url)], [true, 1]);
  },

  'configure sets the attributes of new elements'() {
    configure({ attributes: { 'data-owner': '"me"' } });
    configure({ nonce: 'abc' });
    define('a').attach();
    const style = document.head.querySelector('style');
    equal([style.dataset.owner, style.nonce], ['"me"', 'abc']);
  },

  async 'copies of the runtime share equal sheets, and keep their own roots'() {
    const other = await import(`${location.origin}/client.js`);
    const root = shadow();
    for (const copy of [{ sheets, styleRoots }, other]) {
      copy.styleRoots.add(root);
      copy.sheets.use(copy.sheets.define({ id: 'same', css: marked('same') }));
    }
    sheets.use(sheets.define({ id: 'differs', css: marked('mine') }));
    other.sheets.use(other.sheetFromText('differs', marked('theirs')));
    for (const each of [document, root]) equal(applied(each), ['same', 'mine', 'theirs']);
    styleRoots.delete(document);
    equal(applied(document), ['same', 'theirs']);
    other.sheetFromText('same', marked('changed'));
    equal(applied(root), ['same', 'mine', 'changed', 'theirs']);
  },

  'adding 2,000 sheets searches and rewrites nothing once per sheet'() {
    const roots = documentAndShadow();
    let searches = 0;
    for (const root of roots) {
      for (const method of ['querySelector', 'querySelectorAll']) {
        const original = root[method];
        root[method] = (selector) => (searches++, original.call(root, selector));
      }
    }
    const observer = new MutationObserver(() => {});
    observer.observe(document.head, { childList: true });
    const adopted = roots[1].adoptedStyleSheets;
    Object.defineProperty(roots[1], 'adoptedStyleSheets', { get: () => adopted });
    const names = Array.from({ length: 2000 }, (_, index) => `n${index}`);
    for (const name of names) sheets.use(define(name));
    equal([searches < 10, observer.takeRecords().length], [true, 2000]);
    for (const root of roots) equal(applied(root), names);
  },

  async 'links of a build reach a new root at once, and then with their exact text'() {
    const css = marked('static', 'color:red;--w:3px;border:var(--w) solid;border-top-width:1px');
    const url = new URL(cssUrl(`${css}p{background:url(dot.svg)}`), location).href;
    await link(url);
    adoptLinks([url]);
    const root = shadow();
    styleRoots.add(root);
    equal(look(root), RED);
    equal(look(root, 'background-image').includes(`${location.origin}/files/dot.svg`), true);
    await until(() => look(root, 'border-left-width'), '3px');
    equal([applied(document), applied(root)], [['static'], ['static']]);
    equal(
      [...sheets].map((sheet) => sheet === sheetFromUrl(url)),
      [true],
    );
  },

  async "lazy links keep their order, and leave the document with it, until it's back"() {
    const urls = ['static', 'first', 'second'].map(
      (name) => new URL(cssUrl(marked(name, 'color:red')), location).href,
    );
    await link(urls[0]);
    adoptLinks(urls);
    const root = shadow();
    styleRoots.add(root).delete(document);
    const seen = sampleFrames(() => look(document));
    const second = await link(urls[2]);
    equal(applied(root), ['static', 'second']);
    // Inserted late rather than answered late: Firefox holds a link back for those before it.
    await link(urls[1], {}, { appendChild: (first) => document.head.insertBefore(first, second) });
    equal(applied(root), ['static', 'first', 'second']);
    await frames();
    equal([await seen(), document.querySelectorAll('link[rel=stylesheet]').length], [[BLACK], 3]);
    styleRoots.add(document);
    await until(() => applied(document), ['static', 'first', 'second']);
  },
};
