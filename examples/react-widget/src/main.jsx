import { createRoot } from 'react-dom/client';
import styles from './TipCard.jsx?styles';
import { TipCard } from './TipCard.jsx';

class TipWidget extends HTMLElement {
  constructor() {
    super();
    const root = this.attachShadow({ mode: 'open' });
    styles.attach(root);
    createRoot(root).render(<TipCard />);
  }
}

customElements.define('tip-widget', TipWidget);
