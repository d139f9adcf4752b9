import { byId, element } from './dom.js';
import tags from './styles/tags.module.scss';

for (const [name, className] of Object.entries(tags)) {
  byId('classes').append(
    element('dt', {}, element('span', { className }, name)),
    element('dd', {}, element('code', {}, className)),
  );
}
