import { css, html, LitElement } from 'lit';
import {
  configure,
  sheetFromText,
  sheetFromUrl,
  sheets,
  sheetsIn,
  styleRoots,
} from '../../../src/client/index.ts';
import {
  applied,
  BLACK,
  cssUrl,
  equal,
  foreign,
  frame,
  frames,
  frameWith,
  GREEN,
  hasLoadedFont,
  loaded,
  look,
  marked,
  RED,
  shadow,
  styleOf,
  until,
} from './support.js';

const FONT = '@font-face{font-family:Probe;src:url(probe.woff2)}';
const REAL_FONT = FONT.replace(
  'probe.woff2',
  '/packages/@fortawesome/fontawesome-free/webfonts/fa-solid-900.woff2',
);
const PROPERTY = '@property --size{syntax:"<length>";inherits:false;initial-value:7px}';

function use(id, declarations) {
  const sheet = sheetFromText(id, marked(id, declarations));
  sheets.use(sheet);
  return sheet;
}

// WebKit lists adopted sheets among `styleSheets` too.
const rulesOf = (owner) =>
  [...new Set([...owner.styleSheets, ...owner.adoptedStyleSheets])].flatMap((sheet) => [
    ...sheet.cssRules,
  ]);
const fontFaceCount = (owner) =>
  rulesOf(owner).filter((rule) => rule.cssText.includes('Probe')).length;

/** Every standard computed property of every element, and of its ::before. */
function snapshot(parent) {
  return [...parent.querySelectorAll('main, main *')].flatMap((element) =>
    [null, '::before'].flatMap((pseudo) => {
      const style = element.ownerDocument.defaultView.getComputedStyle(element, pseudo);
      return [...style]
        .filter((name) => !name.startsWith('--'))
        .map(
          (name) => `${element.className}${pseudo ?? ''} ${name}: ${style.getPropertyValue(name)}`,
        );
    }),
  );
}

/** Compares markup in a shadow root with the same in a document that only links the stylesheet. */
async function compareWithDocument(url, markup, theme) {
  const reference = await frame(`/elsewhere/page.html?link=${url}`);
  reference.body.innerHTML = markup;
  const root = shadow({ html: markup });
  if (theme) {
    for (const top of [reference.documentElement, root.host]) top.dataset.bsTheme = theme;
  }
  reference.defaultView.frameElement.style.cssText = 'width:100vw;border:0';
  const sheet = sheetFromUrl(url);
  sheet.attach(root);
  await sheet.ready;
  await until(() => {
    const expected = snapshot(reference);
    return snapshot(root)
      .filter((line, index) => line !== expected[index])
      .slice(0, 5);
  }, []);
  return root;
}

const BOOTSTRAP = '/packages/bootstrap/dist/css/bootstrap.css';
const BOOTSTRAP_MARKUP = `<main style="width:400px"><h1>Title</h1><a href="#x">link</a>
  <div class="card"><div class="card-body"><button class="btn btn-primary">Go</button></div></div>
  <div class="alert alert-warning">Careful</div><select class="form-select"></select>
  <button class="btn-close"></button></main>`;

export default {
  'the host stands in for :root, html, body and data attributes, with their qualifiers'() {
    const root = shadow();
    root.host.className = 'dark';
    root.host.dataset.mode = 'a,b';
    const matching = [
      ':root',
      'html',
      'BODY',
      'html.dark',
      ':root:not(.light, .x)',
      '[data-mode="a,b"]',
      'html body',
      'html.dark > body',
      '.other,\n:root',
      '/* a, b { */ :root',
      'html:root',
      '[data-mode].dark',
    ];
    const others = [
      'html.light',
      ':root:not(.dark)',
      '[data-mode=x]',
      'body-part',
      '.x body',
      ':not(a, body) .x',
    ];
    for (const selector of [...matching, ...others]) {
      sheetFromText('a', `@media all{${selector}{--on:1}${selector} > p{color:red}}`).attach(root);
      const expected = matching.includes(selector) ? ['1', RED] : ['', BLACK];
      equal([styleOf(root.host, '--on'), look(root)], expected, selector);
    }
    equal(styleOf(document.documentElement, '--on'), '');
  },

  'a host that has been styled already follows the rules that stand for the page'() {
    const root = shadow();
    const sheet = sheetFromText('a', '@layer base{body{color:red}}');
    equal(look(root), BLACK);
    const detach = sheet.attach(root);
    equal(look(root), RED);
    sheetFromText('a', ':root{color:green}');
    equal(look(root), GREEN);
    sheet.enabled = false;
    equal(look(root), BLACK);
    sheet.enabled = true;
    equal(look(root), GREEN);
    detach();
    equal(look(root), BLACK);
  },

  async 'a link that is switched off stays off when its host moves'() {
    const root = shadow();
    const sheet = sheetFromUrl(foreign(cssUrl('p{color:red}')));
    sheet.attach(root);
    await sheet.ready;
    sheet.enabled = false;
    const element = root.querySelector('link');
    root.host.parentNode.append(root.host);
    await loaded(element);
    equal(look(root), BLACK);
    sheet.enabled = true;
    await until(() => look(root), RED);
  },

  'mapping keeps specificity, pseudo-elements, strings and the CSS itself'() {
    const root = shadow({ html: '<div data-x><p class="own"></p></div>' });
    const text = `.own{color:green}body p{color:red}body::before{content:"};body{"}
      [data-x] p{top:1px}p{background:url(data:x;a{b)}:root{--last:1}`;
    const sheet = sheetFromText('a', text);
    sheet.attach(root);
    equal([look(root), look(root, 'top'), look(root, '--last')], [GREEN, '1px', '1']);
    equal([getComputedStyle(root.host, '::before').content, sheet.css], ['"};body{"', text]);
  },

  '@font-face and @property reach the document once, and leave with the last user'() {
    const sheet = sheetFromText(
      'a',
      `@layer base{@supports (top:0){${FONT}}p{color:red}}${PROPERTY}`,
    );
    const roots = [shadow(), shadow()];
    const detach = roots.map((root) => sheet.attach(root));
    equal([fontFaceCount(document), look(roots[0], '--size'), look(document)], [1, '7px', BLACK]);
    equal(
      rulesOf(document).map((rule) => rule.cssText.split(' ')[0]),
      ['@supports', '@property'],
    );

    const detachDocument = sheet.attach();
    equal([fontFaceCount(document), look(document)], [1, RED]);
    detachDocument();
    detach[0]();
    equal([fontFaceCount(document), look(document)], [1, BLACK]);
    detach[1]();
    equal(rulesOf(document), []);
  },

  'hoisted rules follow updates, and hoist: false keeps them out'() {
    sheetFromText('a', 'p{top:0}').attach(shadow());
    equal(rulesOf(document), []);
    sheetFromText('a', FONT);
    equal(fontFaceCount(document), 1);
    configure({ hoist: false });
    equal(rulesOf(document), []);
  },

  async "a shadow root's font loads under style-src 'self'"() {
    const inner = await frameWith(
      `<meta http-equiv="content-security-policy" content="style-src 'self'"><body>`,
    );
    sheetFromText('a', `${REAL_FONT}p{font-family:Probe}`).attach(shadow({ parent: inner.body }));
    await until(() => hasLoadedFont(inner));
  },

  async 'an @import that can be read is adapted and hoisted, under its conditions'() {
    const root = shadow();
    const nested = cssUrl(`${REAL_FONT}:root{font-family:Probe}p{background:url(a.svg)}`);
    const sheet = sheetFromText(
      'a',
      `@layer low,high;@import url("${cssUrl(`@import "${nested}";:root{color:red}`)}") layer(high);
      @import url(${cssUrl('html{color:green;top:0}')}) layer(low) supports((top:0) and (left:0)) screen;
      @import '${cssUrl('p{top:1px}')}' print;@import "${cssUrl('p{top:2px}')}" supports(top:nothing);`,
    );
    sheet.attach(root);
    await sheet.ready;
    equal([look(root), styleOf(root.host, 'top'), look(root, 'top')], [RED, '0px', 'auto']);
    equal(look(root, 'background-image'), `url("${location.origin}/files/a.svg")`);
    await until(() => hasLoadedFont(document));

    sheetFromText(
      'a',
      `@import "${nested}";@import "${foreign(cssUrl('p{left:1px}'))}";p{top:3px}`,
    );
    await until(
      () => ['font-family', 'left', 'top'].map((name) => look(root, name)),
      ['Probe', '1px', '3px'],
    );
  },

  async 'after a redirect, relative URLs start from the final one'() {
    const root = shadow();
    const sheet = sheetFromUrl('/moved.css');
    sheet.attach(root);
    await sheet.ready;
    equal(look(root, 'background-image'), `url("${location.origin}/files/a.svg")`);
  },

  "where adoptedStyleSheets throws, as in Firefox's content scripts, elements are used"() {
    const refuse = () => {
      throw new Error('Accessing from Xray wrapper is not supported.');
    };
    for (const { prototype } of [Document, ShadowRoot])
      Object.defineProperty(prototype, 'adoptedStyleSheets', { get: refuse, set: refuse });
    const root = shadow();
    const sheet = sheetFromText('a', `${PROPERTY}p{color:red}`);
    equal(sheet.styleSheet, undefined);
    sheet.attach(root);
    equal([look(root), look(root, '--size'), sheetsIn(root).length], [RED, '7px', 1]);
  },

  'adopt: false gives shadow roots elements, and true takes them back'() {
    const root = shadow();
    sheetFromText('a', ':root{color:red}').attach(root);
    const state = () => [
      look(root),
      root.adoptedStyleSheets.length,
      root.querySelectorAll('style').length,
    ];
    configure({ adopt: false });
    equal(state(), [RED, 0, 1]);
    configure({ adopt: true });
    equal(state(), [RED, 1, 0]);
  },

  'sheetsIn lists what applies in a root, in cascade order'() {
    const root = shadow();
    const [own, off, base] = ['own', 'off', 'base'].map((id) => sheetFromText(id, marked(id)));
    root.adoptedStyleSheets = [own.styleSheet];
    sheets.define({ id: 'card', css: marked('card') + FONT }, [base]).attach(root);
    off.attach(root);
    off.enabled = false;
    styleRoots.add(root);
    use('imported');
    const idsIn = (node) => sheetsIn(node).map(({ id }) => id);
    equal(idsIn(root), ['own', 'imported', 'base', 'card']);
    equal([idsIn(root), idsIn(document), idsIn(shadow())], [applied(root), ['imported'], []]);
  },

  'an element root holds the elements'() {
    const root = shadow({ html: '<aside></aside><p></p>' });
    styleRoots.add(root.firstChild).delete(document);
    sheets.use(sheetFromText('a', ':root{--c:red}p{color:var(--c)}'));
    equal([look(root), root.firstChild.children.length, look(document)], [RED, 1, BLACK]);
  },

  async 'an iframe and its shadow roots are styled and updated, and relative URLs still load'() {
    const inner = await frame();
    const roots = [inner, shadow({ parent: inner.body })];
    for (const root of roots) styleRoots.add(root);
    const images = [
      'url(dot.svg)',
      'url( "./dot.svg" )',
      'image-set("a.svg" 2x, "dot.svg" 1x)',
      'url(/dot.svg)',
    ];
    for (const image of images) {
      sheets.use(
        sheetFromText('a', `${FONT}p{background:${image};content:"url(a)";filter:url(#f)}`),
      );
      for (const root of roots) {
        equal(look(root, 'background-image').includes(`${location.origin}/dot.svg`), true, image);
        equal([look(root, 'content'), look(root, 'filter')], ['"url(a)"', 'url("#f")']);
      }
    }
    styleRoots.delete(inner);
    equal(fontFaceCount(inner), 1);
  },

  'a popup is styled'() {
    const popup = open('');
    popup.document.body.innerHTML = '<p></p>';
    const roots = [popup.document, shadow({ parent: popup.document.body })];
    for (const root of roots) styleRoots.add(root);
    use('a', 'color:red');
    equal(
      roots.map((root) => look(root)),
      [RED, RED],
    );
    popup.close();
    use('a', 'color:green');
    equal(look(document), GREEN);
  },

  async 'a host that moves to another document is styled there, and takes its fonts along'() {
    const inner = await frame();
    const outer = shadow();
    const root = shadow({ parent: outer });
    sheetFromText('a', `${FONT}p{color:red}`).attach(root);
    inner.body.append(outer.host);
    await until(() => look(root), RED);
    equal([fontFaceCount(document), fontFaceCount(inner)], [0, 1]);
    document.body.append(root.host);
    await until(() => look(root), RED);
  },

  async 'a host that was detached is styled in the document that it enters later'() {
    const inner = await frame();
    const roots = [shadow({ parent: null }), shadow()];
    for (const root of roots) sheetFromText('a', 'p{color:red}').attach(root);
    roots[1].host.remove();
    await frames();
    for (const root of roots) inner.body.append(root.host);
    await until(
      () => roots.map((root) => [look(root), root.children.length]),
      [
        [RED, 1],
        [RED, 1],
      ],
    );
  },

  async 'a root that had no sheets for a while still follows its host'() {
    const [inner, root] = [await frame(), shadow()];
    const sheet = sheetFromText('a', 'p{color:red}');
    sheet.attach(root)();
    root.host.remove();
    await frames(1);
    shadow().append(root.host);
    sheet.attach(root);
    await frames(1);
    inner.body.append(root.host);
    await until(() => look(root), RED);
  },

  async "styles stay when a shadow root's content is replaced"() {
    const [adopting, withElements] = [shadow(), shadow()];
    styleRoots.add(adopting).add(withElements);
    sheetFromText('importer', `@import "${cssUrl('')}";`).attach(withElements);
    use('a', 'color:red');
    for (const root of [adopting, withElements]) root.innerHTML = '<p></p>';
    await Promise.resolve();
    equal([look(adopting), look(withElements)], [RED, RED]);
  },

  async 'styles return when a router empties or swaps the head'() {
    use('a');
    use('b');
    const swaps = [
      () => document.head.replaceChildren(),
      () => document.head.replaceWith(document.createElement('head')),
      () => document.head.replaceWith(document.head.cloneNode(true)),
      () => document.head.querySelector('style').remove(),
    ];
    for (const swap of swaps) {
      swap();
      await Promise.resolve();
      equal(applied(document), ['a', 'b'], `${swap}`);
    }
  },

  'sheets that others have adopted are untouched'() {
    const root = shadow();
    const adopt = (name) => {
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(marked(name));
      root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
    };
    adopt('before');
    styleRoots.add(root);
    use('a');
    adopt('after');
    use('a', 'color:red');
    equal(applied(root), ['before', 'a', 'after']);
    styleRoots.delete(root);
    equal(applied(root), ['before', 'after']);
  },

  async "styleSheet works in Lit's static styles, once, and updates live"() {
    const sheet = sheetFromText('a', marked('a', 'color:red'));
    class Card extends LitElement {
      static styles = [
        sheet.styleSheet,
        css`
          p {
            top: 1px;
          }
        `,
      ];
      render = () => html`<p>text</p>`;
    }
    customElements.define('lit-card', Card);
    const card = document.body.appendChild(new Card());
    await card.updateComplete;
    equal(look(card.shadowRoot), RED);
    const detach = sheet.attach(card.shadowRoot);
    equal(applied(card.shadowRoot), ['a']);
    detach();
    sheetFromText('a', 'p{color:green}');
    equal(look(card.shadowRoot), GREEN);
  },

  async 'Bootstrap looks in a shadow root as in a document'() {
    const root = await compareWithDocument(BOOTSTRAP, BOOTSTRAP_MARKUP);
    equal(styleOf(root.querySelector('.btn'), 'background-color'), 'rgb(13, 110, 253)');
    equal(rulesOf(document), []);
  },

  async "so does Bootstrap's dark mode"() {
    const root = await compareWithDocument(BOOTSTRAP, BOOTSTRAP_MARKUP, 'dark');
    equal(styleOf(root.host, 'background-color'), 'rgb(33, 37, 41)');
  },

  async 'Font Awesome looks in a shadow root as in a document, with its font loaded'() {
    const markup =
      '<main style="width:400px"><i class="fa-solid fa-house fa-width-auto"></i></main>';
    await compareWithDocument('/packages/@fortawesome/fontawesome-free/css/all.css', markup);
    await until(() => [...document.fonts].some((font) => font.status === 'loaded'));
    equal(
      rulesOf(document).every((rule) => rule instanceof CSSFontFaceRule),
      true,
    );
  },
};
