import { MantineProvider } from '@mantine/core';
import { createRoot } from 'react-dom/client';
import { createWidget } from 'styleroots/widget';
import styles from './TipCard.jsx?styles';
import { TipCard } from './TipCard.jsx';

class TipWidget extends HTMLElement {
  #widget;
  #app;

  connectedCallback() {
    this.#widget = createWidget(this, { sheets: [styles], inherit: ['--tip-accent'] });
    const { container, html, portal } = this.#widget;
    this.#app = createRoot(container);
    this.#app.render(
      <MantineProvider
        theme={{ components: { Portal: { defaultProps: { target: portal } } } }}
        getRootElement={() => html}
        forceColorScheme={this.getAttribute('scheme') ?? 'light'}
      >
        <TipCard />
      </MantineProvider>,
    );
  }

  disconnectedCallback() {
    this.#app.unmount();
    this.#widget.dispose();
  }
}

customElements.define('tip-widget', TipWidget);
