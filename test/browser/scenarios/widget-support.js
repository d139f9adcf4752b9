// What the widget's scenarios share.
import { sheetFromText } from '../../../src/client/index.ts';
import { createWidget } from '../../../src/client/widget/index.ts';
import { differences, stylesBelow } from './compare.js';
import { frameWith, until } from './support.js';

const FONTS = '/packages/@fortawesome/fontawesome-free/webfonts';
/** Two fonts whose letters differ in width. */
export const [SOLID, BRANDS] = ['fa-solid-900', 'fa-brands-400'].map(
  (name) => `url(${FONTS}/${name}.woff2)`,
);
export const face = (family, source) => `@font-face{font-family:${family};src:${source}}`;

let sheetCount = 0;
export const sheetOf = (css) => sheetFromText(`sheet-${sheetCount++}`, css);

export function addStyle(parent, text) {
  const style = (parent.ownerDocument ?? parent).createElement('style');
  style.textContent = text;
  return parent.appendChild(style);
}

/** A widget with a sheet for each text, and some markup in its container. */
export function widgetWith(
  texts,
  { markup = '<p>text</p>', parent = document.body, ...options } = {},
) {
  const host = document.createElement('div');
  parent?.append(host);
  const widget = createWidget(host, { sheets: texts.map(sheetOf), ...options });
  widget.container.innerHTML = markup;
  return widget;
}

/** Checks that a widget shows what a blank page makes of the same CSS and markup. */
export async function matchesBlankPage(texts, markup) {
  const styles = texts.map((css) => `<style>${css}</style>`).join('');
  const page = await frameWith(`<!doctype html>${styles}<div>${markup}</div>`);
  const { frameElement } = page.defaultView;
  frameElement.style.cssText = 'width:600px;height:900px;border:0';
  const widget = widgetWith(texts, { markup });
  widget.root.host.style.width = '600px';
  await widget.ready;
  const compare = () =>
    differences(...[page.body.firstChild, widget.container].map((each) => stylesBelow([each])));
  await until(compare, []).catch(({ message }) => {
    throw new Error(`${texts.join(' ')}: ${message}`);
  });
  widget.dispose();
  widget.root.host.remove();
  frameElement.remove();
}
