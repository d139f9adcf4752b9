import '../styles/global.scss';
import classes from '../styles/card.module.scss';
import { mountWidget } from '../styles/widget.js';

export default defineContentScript({
  matches: ['http://127.0.0.1/*'],
  main() {
    document.body.innerHTML = `<h1>Title</h1><p id="card" class="${classes.card}">card</p>`;
    mountWidget();
  },
});
