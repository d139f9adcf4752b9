import { createThemes } from '/@styles/themes.js';
import { byId } from './dom.js';

const FILES = { fern: '_tokens.scss', clay: 'brands/_clay.scss', iris: 'brands/_iris.scss' };

// A second set of themes, which switches apart from light and dark.
const brands = createThemes({ storageKey: 'brand', disableTransitions: true });
const switcher = byId('brands');

function showBrand() {
  for (const radio of switcher.elements) radio.checked = radio.value === brands.current;
  byId('tokens').textContent = `demo/public/styles/${FILES[brands.current]}`;
  const other = brands.current === 'iris' ? 'clay' : 'iris';
  byId('other-brand').dataset.brand = other;
  byId('other-attribute').textContent = `data-brand="${other}"`;
}

switcher.onchange = ({ target }) => brands.set(target.value);
brands.subscribe(showBrand);
showBrand();
