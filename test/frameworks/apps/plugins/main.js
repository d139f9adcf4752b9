// @unocss-include
import './styles/global.scss';
import './early.scss';
import { box } from './box.css.js';
import 'virtual:uno.css';
import './late.scss';
import { mountWidget } from './styles/widget.js';

document.querySelector('#extracted').className = `early late ${box}`;
mountWidget();
document
  .querySelector('#host')
  .shadowRoot.querySelector('#inside')
  .classList.add(box, 'right-[8px]');
window.loadMore = () => import('./lazy.js');
