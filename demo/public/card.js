import card from './styles/card.module.scss';
import tags from './styles/tags.module.scss';

/** The markup that every root shows: Bootstrap, Font Awesome and two CSS Modules. */
export const cardHtml = ({ name, icon, tag, action }) => `
  <article class="${card.card}">
    <header class="${card.heading}">
      <i class="${card.icon} fa-solid fa-${icon}" aria-hidden="true"></i>
      <strong>${name}</strong>
      <span class="${tags[tag]}">${tag}</span>
    </header>
    <input class="form-range" type="range" value="65" aria-label="Water for ${name}">
    <button class="btn btn-primary">${action}</button>
  </article>`;

/** Makes the card's button fill its slider. */
export function waterOnClick(root) {
  root.querySelector('button').onclick = () => (root.querySelector('input').value = 100);
}
