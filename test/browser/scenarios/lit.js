import { css, html, LitElement } from 'lit';
import { createGroup } from '../../../src/client/group.ts';
import { sheetFromText, sheets } from '../../../src/client/index.ts';
import { withSheets } from '../../../src/client/lit/index.ts';
import { createThemes } from '../../../src/client/themes/index.ts';
import { applied, BLUE, equal, fails, frame, GREEN, look, marked, RED, shadow } from './support.js';

const define = (id, declarations, imports) =>
  sheets.define({ id, css: marked(id, declarations) }, imports);

class Paragraph extends withSheets(LitElement) {
  render() {
    return html`<p>text</p>`;
  }
}

let count = 0;
async function show(type, parent = document.body) {
  customElements.define(`x-${count++}`, type);
  const element = parent.appendChild(new type());
  await element.updateComplete;
  return element;
}

export default {
  async "an element has its sheets and groups, after its parent's and its static styles, live"() {
    const card = define('card', 'color:red', [define('base')]);
    const group = createGroup();
    class Card extends Paragraph {
      static styles = css`
        .is-own {
          top: 0;
        }
      `;
      static sheets = [card, group];
    }
    class Plain extends Card {}
    class Fancy extends withSheets(Plain) {
      static sheets = [define('fancy'), card];
    }
    const [plain, fancy] = [await show(Plain), await show(Fancy)];
    group._set([define('lazy')]);
    equal(applied(plain.shadowRoot), ['own', 'base', 'card', 'lazy']);
    equal(applied(fancy.shadowRoot), ['own', 'base', 'card', 'lazy', 'fancy']);
    define('card', 'color:green');
    equal([look(fancy.shadowRoot), applied(document)], [GREEN, []]);
  },

  async 'it takes its sheets and fonts to another document, and away when it leaves'() {
    class Card extends Paragraph {
      static sheets = [sheetFromText('a', '@font-face{font-family:A;src:url(a)}p{color:red}')];
    }
    const [card, inner] = [await show(Card), await frame()];
    const fonts = () => [document, inner].map((owner) => owner.styleSheets.length);
    equal(fonts(), [1, 0]);
    inner.body.append(card);
    equal([look(card.shadowRoot), fonts()], [RED, [0, 1]]);
    card.remove();
    equal(fonts(), [0, 0]);
    document.body.append(card);
    equal([look(card.shadowRoot), fonts()], [RED, [1, 0]]);
  },

  async 'an element with no shadow root styles the tree that it is in'() {
    class Light extends Paragraph {
      static sheets = [define('a', 'color:red')];
      createRenderRoot() {
        return this;
      }
    }
    const root = shadow({ html: '' });
    const element = await show(Light, root);
    equal([look(element), applied(root), applied(document)], [RED, ['a'], []]);
  },

  async 'a set of themes can stand among the sheets'() {
    const all = { light: define('light', 'color:green'), dark: define('dark', 'color:blue') };
    const themes = createThemes({ themes: all, roots: [] });
    class Card extends Paragraph {
      static sheets = [themes, define('card', 'color:red')];
    }
    const card = await show(Card);
    await themes.set('dark');
    equal([look(card.shadowRoot), card.dataset.theme, applied(document)], [BLUE, 'dark', []]);
  },

  async 'class names in the place of a sheet get an error that says what to import'() {
    class Card extends Paragraph {
      static sheets = [{ title: '_title' }];
    }
    await fails(() => show(Card), /TypeError: \w*Card\w*\.sheets.*\?sheet/);
  },
};
