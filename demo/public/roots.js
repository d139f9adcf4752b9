import { styleRoots } from '/@styles/client.js';
import { cardHtml, waterOnClick } from './card.js';
import { byId } from './dom.js';
import { PlantCard } from './plant-card.js';

const inDocument = byId('in-document');
inDocument.innerHTML = cardHtml({ name: 'Fern', icon: 'leaf', tag: 'thriving', action: 'Water' });
waterOnClick(inDocument);

customElements.define('plant-card', PlantCard);
byId('add').onclick = () => byId('components').append(new PlantCard());
byId('components').addEventListener('dismiss', ({ target }) => {
  // The focus would be lost with the button that had it.
  byId('add').focus();
  target.remove();
});

const frame = byId('frame');
let framed;

function fillFrame() {
  // Each navigation makes a new document, and so a new root.
  if (framed) styleRoots.delete(framed);
  framed = frame.contentDocument;
  styleRoots.add(framed);
  framed.body.innerHTML = cardHtml({ name: 'Pine', icon: 'tree', tag: 'resting', action: 'Water' });
  waterOnClick(framed);
}

frame.onload = fillFrame;
if (frame.contentDocument.readyState === 'complete') fillFrame();
