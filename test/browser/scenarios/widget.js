// A widget against a blank page, and the page around it against itself.
import {
  configure,
  sheetFromText,
  sheetFromUrl,
  sheetsIn,
  styleRoots,
} from '../../../src/client/index.ts';
import { createThemes } from '../../../src/client/themes/index.ts';
import { createWidget } from '../../../src/client/widget/index.ts';
import { differences, stylesBelow } from './compare.js';
import {
  BLACK,
  BLUE,
  cssUrl,
  equal,
  fails,
  foreign,
  frame,
  frames,
  frameWith,
  GREEN,
  hasLoadedFont,
  look,
  RED,
  shadow,
  styleOf,
  until,
} from './support.js';
import {
  addStyle,
  BRANDS,
  face,
  matchesBlankPage,
  sheetOf,
  SOLID,
  widgetWith,
} from './widget-support.js';

const HOSTILE = `html{font-size:62.5%;color-scheme:dark;--a:9px;--c:blue}
  body{color:red;font:italic 30px/3 serif;letter-spacing:4px;direction:rtl}
  *{text-indent:7px!important}`;
const property = (name, syntax, initial) =>
  `@property ${name}{syntax:"${syntax}";inherits:false;initial-value:${initial}}`;
const widthOf = (root) => root.querySelector('span').getBoundingClientRect().width;

/** Each case is the text of a sheet, or a list of them. */
async function compareAll(cases, markup = '<p>text <code>code</code></p>') {
  addStyle(document.head, HOSTILE);
  for (const each of cases) await matchesBlankPage([each].flat(), markup);
}

export default {
  'a widget inherits nothing, and has an html and a body of its own': () =>
    compareAll([
      '',
      'p{margin:var(--a,1px);color:var(--c,green)}',
      ':root{color:green}html{color:blue}',
      ':where(:root){color:green}html{color:blue}',
      'html,:host{color:green}html{color:blue}',
      ':root>body{color:green}:root:has(code) p{top:1px}:not(:root)>p{left:1px}',
      ':root{color-scheme:dark}',
      '@layer a{html{color:green}}',
      '*{font-size:110%;box-sizing:border-box}body{margin:0}',
      'p::before{content:":root 1rem --a"}p{background:url(1rem.png)/* 1rem */}',
      '.\\:root,[title=":root"],p{color:green}p{top:1rem',
    ]),

  'the first line and first letter of the page stop at a widget': async () => {
    addStyle(document.head, 'div::first-line{font-size:40px}div::first-letter{font-size:90px}');
    await matchesBlankPage([''], '<p>text</p>');
  },

  'rem is as in a page, whatever sets the font size of html': () =>
    compareAll(
      [
        'p{margin:-1rem +.5REM 5e-1rem calc(2px + 1rem);font:2rem/3rem serif}',
        'html{font-size:62.5%}:root{--s:2rem}p{padding:var(--s);font-size:1.5rem}',
        'html{font-size:1.25rem}p{padding:1rem;font-size:2rem}',
        'html,body{font-size:1.25rem}',
        [':root{--base:1.25rem;--size:var(--base)}', 'html{font-size:var(--size)}p{padding:1rem}'],
        'p{padding:3px;padding:-1rem;width:9px;width:unknown(1rem)}',
        'div{container-type:inline-size}@container (width<40rem){p{color:green}}',
        '@keyframes k{from,to{margin-top:2rem}}p{animation:k 99s}',
      ],
      `<p>text</p><b style="--a\\.b:1rem;left:var(--a\\.b);margin:1rem 2rem;--w:3rem;padding:var(--w)!important;top:var(--a,1px)">text</b>`,
    ),

  'fonts and registered properties are as in a page, though the page has others of their names'() {
    addStyle(
      document.head,
      face('Brand', BRANDS) +
        property('--own', '<color>', 'red') +
        property('--free', '<color>', 'red'),
    );
    const sized = 'span{display:inline-block}';
    return compareAll(
      [
        [face('Brand', SOLID), `${sized}span{font-family:"brand",serif}`],
        [`${sized}span{font:bold 20px Brand}`, face('"Brand"', SOLID)],
        [
          `:root{--f:Brand;--g:var(--f),serif;--text:"Brand"}${face('Brand', SOLID)}`,
          `${sized}span{font-family:var(--g)}p::after{content:var(--text)}`,
        ],
        [face('"Brand 6 Free"', SOLID), `${sized}span{font-family:Brand\\ 6 Free}`],
        [face('Bold', SOLID), `${sized}span{font:bold 20px Bold}`],
        [face('Inline', SOLID), sized],
        ['p{padding:var(--own)}span{margin:var(--own)}', property('--own', '<length>', '3px')],
        'p{--free:4px}span{margin:var(--free);padding:var(--none,1px)}',
        `${property('--own', '<length>', '0px')}@keyframes k{to{--own:8px}}p{animation:k 8s -4s linear paused;padding:var(--own)}`,
      ],
      '<p style="--own:5px"><span>ABC</span></p><span style="font-family:Inline">ABC</span>',
    );
  },

  async 'the page, and another widget, keep their own font and their unregistered property'() {
    addStyle(
      document.head,
      `${face('Brand', BRANDS)}p{font-family:Brand;--edge:1px solid;border:var(--edge)}`,
    );
    const own = document.querySelector('p');
    own.innerHTML = '<span style="display:inline-block">ABC</span>';
    await document.fonts.load('1px Brand', 'ABC');
    const before = stylesBelow([own]);
    const widgets = [SOLID, BRANDS].map((source) =>
      widgetWith(
        [
          `${face('Brand', source)}${property('--edge', '<color>', 'red')}:host{color:red}span{font:16px Brand}`,
        ],
        { markup: '<span>ABC</span>' },
      ),
    );
    await Promise.all([...document.fonts].map((font) => font.load()));
    await until(
      () => widgets.map(({ root }) => widthOf(root) === widthOf(document)),
      [false, true],
    );
    equal(differences(before, stylesBelow([own])), []);
    equal([styleOf(widgets[0].root.host), styleOf(widgets[0].container, '--edge')], [BLACK, RED]);
  },

  async 'a property that the page registers later is kept out too'() {
    const { root } = widgetWith([':root{--late:green}p{color:var(--late)}']);
    await frames();
    const link = Object.assign(document.createElement('link'), {
      rel: 'stylesheet',
      href: cssUrl(property('--late', '<color>', 'red')),
    });
    document.head.append(link);
    await until(() => look(document, '--late'), RED);
    await until(() => look(root), GREEN);
  },

  async 'rem, inherit and follow let in what they name'() {
    addStyle(document.head, `${HOSTILE}html{--brand-a:1px;--brand-b:2px}`);
    const css = 'p{margin:1rem var(--brand-a) var(--a,0px) var(--brand-b)}.dark p{top:1px}';
    const scaled = widgetWith([css], { rem: 20 });
    const open = widgetWith(
      [css, property('--brand-b', '<length>', '0px').replace('false', 'true')],
      {
        rem: 'page',
        inherit: ['color', '--brand-*'],
        follow: ['class', 'data-theme'],
      },
    );
    const sized = widgetWith([css], { inherit: ['font-size'] });
    await open.ready;
    equal([look(scaled.root, 'margin'), look(scaled.root)], ['0px', BLACK]);
    equal(
      [look(open.root, 'margin'), look(open.root), look(open.root, 'font-style')],
      ['10px 1px 0px 2px', RED, 'normal'],
    );
    for (const { root } of [scaled, sized]) sheetOf('p{margin:1rem}').attach(root);
    equal(
      [look(scaled.root, 'margin'), look(sized.root, 'margin'), look(sized.root, 'font-size')],
      ['20px', '16px', '30px'],
    );

    const page = document.documentElement;
    open.html.classList.add('kit');
    page.className = 'dark';
    page.dataset.theme = 'night';
    await until(() => [open.html.className, open.html.dataset.theme], ['kit dark', 'night']);
    equal([look(open.root, 'top'), look(scaled.root, 'top')], ['1px', 'auto']);
    page.className = '';
    delete page.dataset.theme;
    await until(() => [open.html.className, open.html.hasAttribute('data-theme')], ['kit', false]);
  },

  async 'the portal lies over the page, escapes a clip, and takes no clicks'() {
    const parent = document.body.appendChild(document.createElement('div'));
    parent.style.cssText = 'transform:translate(50px,50px);overflow:hidden;height:10px';
    const cover = document.body.appendChild(document.createElement('div'));
    cover.style.cssText = 'position:fixed;inset:0;z-index:2147483647';
    const { portal, root } = widgetWith(
      ['div{padding:0;background:red}::backdrop{background:red}'],
      { parent: null },
    );
    portal.innerHTML =
      '<p style="position:absolute;left:0;top:0;margin:0;width:9px;height:9px"></p>';
    const hits = () => [
      document.elementFromPoint(4, 4) === root.host,
      document.elementFromPoint(20, 20) === cover,
    ];
    parent.append(root.host);
    await until(hits, [true, true]);
    equal(styleOf(portal, 'background-color'), 'rgba(0, 0, 0, 0)');
    parent.append(root.host);
    await until(hits, [true, true]);

    const dialog = document.body.appendChild(document.createElement('dialog'));
    dialog.append(root.host);
    await frames();
    dialog.showModal();
    await until(() => hits()[0]);
  },

  async 'an update is in place, and a sheet that comes later changes what names mean'() {
    const sheet = sheetFromText('live', 'p{color:red;padding:var(--late,1px)}');
    const { root } = widgetWith([], { sheets: [sheet] });
    sheetFromText('live', ':root{color:green}p{padding:var(--late,1px)}');
    equal([look(root), sheetsIn(root).map(({ id }) => id)], [GREEN, ['live']]);
    const detach = sheetOf(property('--late', '<length>', '5px')).attach(root);
    await until(() => look(root, 'padding'), '5px');
    detach();
    await until(() => look(root, 'padding'), '1px');
    sheet.enabled = false;
    equal(look(root), BLACK);
  },

  async 'themes switch in a widget, and mark its html'() {
    const themes = createThemes({
      themes: { light: sheetOf(':root{--c:green}'), dark: sheetOf(':root{--c:blue}') },
      initial: 'light',
      roots: [],
    });
    const widget = widgetWith([], {
      sheets: [sheetOf('p{color:var(--c)}:root[data-theme=dark] p{top:1px}'), themes],
    });
    await widget.ready;
    equal(look(widget.root), GREEN);
    await themes.set('dark');
    equal(
      [look(widget.root), look(widget.root, 'top'), look(widget.root, 'color-scheme')],
      [BLUE, '1px', 'dark'],
    );
    equal([widget.root.host.attributes.length, document.documentElement.attributes.length], [0, 0]);
  },

  async 'URLs and imports are adapted where they can be read, and apply where they cannot'() {
    addStyle(document.head, HOSTILE);
    const unread = foreign(cssUrl('p{left:2px}'));
    const sheets = [
      sheetFromUrl(cssUrl(':root{color:green}')),
      sheetFromUrl(foreign(cssUrl('p{right:3px}'))),
      sheetOf(
        `@import "${cssUrl(':root{--t:1rem}')}" layer(a);@import "${unread}";p{top:var(--t)}`,
      ),
    ];
    const { root, ready } = widgetWith([], { sheets });
    await ready;
    equal([look(root), look(root, 'top')], [GREEN, '16px']);
    await until(() => [look(root, 'left'), look(root, 'right')], ['2px', '3px']);
    await fails(() => widgetWith([], { sheets: [sheetFromUrl('/none.css')] }).ready, /none\.css/);
  },

  async 'widgets with the same sheets share the parsed CSS'() {
    const sheets = ['p{font-family:Brand;top:1rem}', face('Brand', SOLID)].map(sheetOf);
    const widgets = Array.from({ length: 20 }, () => widgetWith([], { sheets }));
    await frames();
    const all = new Set(widgets.flatMap(({ root }) => [...root.adoptedStyleSheets]));
    equal([all.size, document.adoptedStyleSheets.length], [3, 1]);
  },

  async "all of it holds under style-src 'self', also in two copies of the code"() {
    const page = await frameWith(`<!doctype html>
      <meta http-equiv="content-security-policy" content="style-src 'self'"><div></div><div></div>`);
    const violations = [];
    page.addEventListener('securitypolicyviolation', (event) => violations.push(event.sample));
    const css = `@import "${cssUrl('p{left:2rem}')}";${face('Brand', SOLID)}${property('--c', '<color>', 'green')}span{font:16px Brand}p{color:var(--c)}`;
    const widgets = [];
    for (const [index, host] of [...page.querySelectorAll('div')].entries()) {
      const copy = await page.defaultView.eval(`import('/scenarios/widget-copy.js?${index}')`);
      const widget = copy.createWidget(host, { sheets: [copy.sheetFromText('a', css)] });
      widget.container.innerHTML = '<p><span>ABC</span></p>';
      addStyle(widget.head, 'p{top:1rem}');
      await widget.ready;
      widgets.push(widget);
    }
    widgets[0].dispose();
    const { root } = widgets[1];
    await until(() => [look(root), look(root, 'top'), look(root, 'left')], [GREEN, '16px', '32px']);
    await until(() => hasLoadedFont(page));
    equal(violations, []);

    // The browser reports these two, and they apply all the same.
    widgets[1].container.innerHTML = '<style>p{color:blue}</style><p style="top:3rem"></p>';
    // Firefox empties a blocked attribute before any script can read it.
    const top = root.querySelector('p').getAttribute('style') ? '48px' : '16px';
    await until(() => [look(root), look(root, 'top')], [BLUE, top]);
  },

  async 'a widget that moves to another document is whole there'() {
    const inner = await frame();
    addStyle(inner.head, HOSTILE);
    const { root, portal, ready } = widgetWith([
      `${property('--c', '<color>', 'green')}p{color:var(--c);font-size:2em;top:1rem}`,
    ]);
    await ready;
    inner.body.append(root.host);
    await until(
      () => [look(root), look(root, 'top'), portal.matches(':popover-open')],
      [GREEN, '16px', true],
    );
    equal(document.adoptedStyleSheets.length, 0);
  },

  async 'with adopt: false a widget has elements, with the lines where they were'() {
    configure({ adopt: false });
    const { root, head } = widgetWith([
      ':root {\n  color: green;\n}\n/*# sourceMappingURL=a.map */',
    ]);
    addStyle(head, 'p{top:1rem}');
    await frames();
    equal([look(root), look(root, 'top'), root.adoptedStyleSheets.length], [GREEN, '16px', 0]);
    const lines = root.querySelector('style[data-styleroots^=sheet]').textContent.split('\n');
    equal(lines.slice(1), ['  color: green;', '}', '/*# sourceMappingURL=a.map */']);
  },

  async 'dispose leaves nothing, and the host can have a new widget'() {
    for (const mode of ['open', 'closed']) {
      const host = document.body.appendChild(document.createElement('div'));
      const before = document.documentElement.outerHTML;
      const sheets = [sheetOf(`${face('Brand', SOLID)}p{color:red}`)];
      const first = createWidget(host, { sheets, mode, follow: ['lang'] });
      addStyle(first.head, property('--c', '<color>', 'red'));
      styleRoots.add(first.root);
      await frames();
      first.dispose();
      document.documentElement.lang = 'fr';
      addStyle(first.head, 'p{color:red}');
      await frames();
      document.documentElement.removeAttribute('lang');
      const { root } = first;
      equal(
        [
          root.childNodes,
          root.adoptedStyleSheets,
          document.adoptedStyleSheets,
          [...document.fonts],
        ].map(({ length }) => length),
        [0, 0, 0, 0],
      );
      equal(
        [document.documentElement.outerHTML, first.html.lang, styleRoots.size],
        [before, '', 1],
      );

      host.innerHTML = '<span>fallback</span>';
      const second = createWidget(host, { sheets, mode });
      second.container.innerHTML = '<p></p>';
      first.dispose();
      equal([look(second.root), widthOf(host)], [RED, 0]);
      second.dispose();
      equal(widthOf(host) > 0, true);
    }
  },

  async 'wrong arguments get an error that says what to pass, and change nothing'() {
    const host = document.createElement('div');
    for (const wrong of [null, '#app', document])
      await fails(() => createWidget(wrong), /pass an element/);
    for (const taken of [
      shadow().host,
      shadow({ mode: 'closed' }).host,
      widgetWith([]).root.host,
      new Image(),
    ])
      await fails(() => createWidget(taken), /already has a shadow root.*Pass a new <div>/);
    for (const sheets of [['p{}'], [{ card: 'a' }], [undefined], sheetOf('')])
      await fails(() => createWidget(host, { sheets }), /\?sheet.*\?styles/);
    for (const [name, value] of Object.entries({
      rem: '16px',
      inherit: ['a;b'],
      follow: 'class',
      mode: 'shut',
    }))
      await fails(
        () => createWidget(host, { [name]: value }),
        new RegExp(`TypeError.*"${name}" is`),
      );
    await fails(() => createWidget(host, { shets: [] }), /no option "shets"/);
    equal(host.shadowRoot, null);
  },
};
