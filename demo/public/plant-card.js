import { styleRoots } from '/@styles/client.js';
import { cardHtml } from './card.js';

const PLANTS = [
  { name: 'Clover', icon: 'clover', tag: 'thirsty' },
  { name: 'Wheat', icon: 'wheat-awn', tag: 'resting' },
  { name: 'Carrot', icon: 'carrot', tag: 'thriving' },
  { name: 'Pepper', icon: 'pepper-hot', tag: 'thirsty' },
];
let count = 0;

/** A web component with a closed shadow root. It fires `dismiss` when asked to go. */
export class PlantCard extends HTMLElement {
  #root = this.attachShadow({ mode: 'closed', delegatesFocus: true });

  constructor() {
    super();
    this.#root.innerHTML = cardHtml({ ...PLANTS[count++ % PLANTS.length], action: 'Remove' });
    this.#root.querySelector('button').onclick = () =>
      this.dispatchEvent(new Event('dismiss', { bubbles: true }));
  }

  connectedCallback() {
    styleRoots.add(this.#root);
  }

  disconnectedCallback() {
    styleRoots.delete(this.#root);
  }
}
