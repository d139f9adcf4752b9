import { html, LitElement } from 'lit';
import { withSheets } from 'styleroots/lit';
import sheet from './styles/theme-switch.module.scss?sheet';
import { themes } from './themes.js';

export class ThemeSwitch extends withSheets(LitElement) {
  static sheets = [sheet, themes];
  #unsubscribe;

  connectedCallback() {
    super.connectedCallback();
    this.#unsubscribe = themes.subscribe(() => this.requestUpdate());
    this.requestUpdate();
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    this.#unsubscribe();
  }

  render() {
    const other = themes.current === 'dark' ? 'light' : 'dark';
    const choose = () => themes.set(other);
    return html`<button class=${sheet.classes.switch} @click=${choose}>Use ${other}</button>`;
  }
}

customElements.define('garden-theme-switch', ThemeSwitch);
