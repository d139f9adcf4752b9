import { expect, test } from 'vitest';
import { createApp, html, openApp } from '../support.js';

const STYLE = '<style>p { top: 1px; left: 1px; right: 1px }</style>';
const TEXT = '<script>window.text = "</head><body>"</script>';
const BODY = '<p>text</p><script type="module" src="/main.js"></script>';

test.for([
  ['a head', html('<p>text</p>', STYLE), undefined],
  ['a link', html('<p>text</p>', `<link rel="stylesheet" href="/l.css">${STYLE}`), undefined],
  ['only a body', `<!doctype html>${STYLE}<body>${BODY}`, undefined],
  ['neither a head nor a body', `<!doctype html>${STYLE}${BODY}`, undefined],
  ['those tags in a script', html('<p>text</p>', TEXT + STYLE), '</head><body>'],
])(
  "on a page with %s, imports follow the page's styles and precede a script's",
  async ([, index, text]) => {
    const project = createApp({
      'index.html': index,
      'main.js': 'import "./library.js"; import "./a.css"; document.body.id = "loaded";',
      'library.js': `document.head.appendChild(document.createElement("style")).textContent = "p { right: 3px }";`,
      'l.css': 'p { left: 0 }',
      'a.css': 'p { left: 2px; right: 2px }',
    });
    const page = await openApp('dev', project);
    await page.waitForSelector('#loaded');
    const seen = await page.evaluate(() => {
      const { top, left, right } = getComputedStyle(document.querySelector('p'));
      return [top, left, right, window.text];
    });
    expect(seen).toEqual(['1px', '2px', '3px', text]);
  },
);
