import { styleRoots } from 'styleroots/client';
import classes from './card.module.scss';
import extra from './extra.scss?sheet';

/** Runs in the browser, once the page has been hydrated. */
export function mountWidget() {
  if (document.querySelector('#host')) return;
  const host = Object.assign(document.createElement('div'), { id: 'host' });
  const root = document.documentElement.appendChild(host).attachShadow({ mode: 'open' });
  root.innerHTML = `<p id="inside" class="${classes.card}">widget</p>`;
  styleRoots.add(root);
  extra.attach(root);
}
