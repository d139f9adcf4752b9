import classes from './card.module.scss';

/** Stands for widget.js where the app runs with Vite alone, which cannot style a shadow root. */
export function mountWidget() {
  if (document.querySelector('#host')) return;
  const host = Object.assign(document.createElement('div'), { id: 'host' });
  const root = document.documentElement.appendChild(host).attachShadow({ mode: 'open' });
  root.innerHTML = `<p id="inside" class="${classes.card}">widget</p>`;
}
