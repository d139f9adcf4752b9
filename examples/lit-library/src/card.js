import { html, LitElement } from 'lit';
import { withSheets } from 'styleroots/lit';
import sheet from './styles/card.module.scss?sheet';
import { themes } from './themes.js';

export class Card extends withSheets(LitElement) {
  static sheets = [sheet, themes];
  static properties = { heading: {} };

  render() {
    const { card, title } = sheet.classes;
    return html`<article class=${card}>
      <h2 class=${title}>${this.heading}</h2>
      <slot></slot>
    </article>`;
  }
}

customElements.define('garden-card', Card);
