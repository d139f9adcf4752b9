import { styleRoots } from 'styleroots/client';
import classes from './card.module.scss';
import extra from './extra.scss?sheet';
import panelStyles from './panel.js?styles';
import { markup } from './panel.js';

/** Runs in the browser, once the page has been hydrated. */
export function mountWidget() {
  if (document.querySelector('#host')) return;
  const host = Object.assign(document.createElement('div'), { id: 'host' });
  const root = document.documentElement.appendChild(host).attachShadow({ mode: 'open' });
  root.innerHTML = `<p id="inside" class="${classes.card}">widget</p>`;
  styleRoots.add(root);
  extra.attach(root);

  const panel = root.appendChild(document.createElement('div')).attachShadow({ mode: 'open' });
  panel.innerHTML = markup;
  panelStyles.attach(panel);
}
