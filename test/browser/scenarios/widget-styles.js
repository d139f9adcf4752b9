// What scripts add to a widget: `<style>`s, inserted rules and `style` attributes.
import fc from 'fast-check';
import { BLACK, BLUE, equal, frame, frames, GREEN, look, RED, styleOf, until } from './support.js';
import { addStyle, face, SOLID, widgetWith } from './widget-support.js';

/** The selectors of the numbered rules in some sheets, in order. */
const numbered = (sheets) =>
  [...sheets]
    .flatMap((sheet) => [...sheet.cssRules])
    .flatMap(({ selectorText }) => /^\.n\d+/.exec(selectorText) ?? []);

const step = fc.record({
  action: fc.constantFrom(
    'add',
    'add',
    'move',
    'remove',
    'append',
    'grow',
    'replace',
    'insert',
    'insert',
    'delete',
  ),
  first: fc.nat(50),
  second: fc.nat(50),
});

/** Does to a head what a CSS-in-JS library might. A `<style>` is used for text or for rules, not both. */
function act(head, { action, first, second }, rule) {
  const pick = (list, number) => list[number % list.length];
  const withText = pick(head.querySelectorAll('.text'), first);
  const { sheet } = pick(head.querySelectorAll('.rules'), first) ?? {};
  const position = head.children[second % (head.children.length + 1)] ?? null;
  const actions = {
    add() {
      const style = head.ownerDocument.createElement('style');
      style.className = first % 2 ? 'text' : 'rules';
      if (first % 2) style.textContent = rule;
      head.insertBefore(style, position);
    },
    move: () => withText && withText !== position && head.insertBefore(withText, position),
    remove: () => second < 20 && pick(head.children, first)?.remove(),
    append: () => withText?.append(rule),
    grow: () => withText && (withText.textContent += rule),
    replace: () => withText && (withText.firstChild.data = rule),
    insert: () => sheet?.insertRule(rule, second % (sheet.cssRules.length + 1)),
    delete: () => sheet?.cssRules.length && sheet.deleteRule(second % sheet.cssRules.length),
  };
  actions[action]();
}

export default {
  'a style in head applies at once, after the sheets, and is adapted'() {
    const { root, head } = widgetWith([':root{color:red}']);
    const style = head.appendChild(document.createElement('style'));
    style.appendChild(document.createTextNode(':root{color:green}'));
    equal(look(root), GREEN);
    head.appendChild(document.createElement('style')).sheet.insertRule('html{font-size:10px}');
    style.append('p{top:2rem}');
    equal([look(root, 'top'), look(document)], ['20px', BLACK]);
  },

  async 'a style in the tree is adapted, follows its text and media, and leaves no unadapted rule'() {
    const { root, container, head } = widgetWith(['p{color:red}'], {
      markup: '<div><style>:host{left:1px}p{color:green}</style></div><p></p>',
    });
    addStyle(head, 'p{color:red}');
    container.insertAdjacentHTML('beforeend', '<style type="text/less">p{color:black}</style>');
    const style = container.querySelector('style');
    await until(() => look(root), GREEN);
    style.firstChild.data = ':host{left:1px}p{color:blue}';
    await until(() => look(root), BLUE);
    document.body.append(root.host);
    await frames();
    equal(styleOf(root.host, 'left'), 'auto');
    style.media = 'print';
    await until(() => look(root), RED);
    style.media = '';
    await until(() => look(root), BLUE);
    style.parentNode.remove();
    await until(() => look(root), RED);
  },

  async "rules that are inserted into a tree style's own sheet are kept"() {
    const { root, container } = widgetWith([]);
    const { sheet } = addStyle(container, '');
    sheet.insertRule(':root{color:green}');
    await until(() => look(root), GREEN);
    sheet.insertRule('p{top:1rem}', 1);
    equal(look(root, 'top'), '16px');
  },

  async 'random edits leave the rules in the order that a page has'() {
    const page = await frame();
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 80, maxLength: 120, size: 'max' }),
      async (steps) => {
        const widget = widgetWith([]);
        page.head.replaceChildren();
        for (const [index, each] of steps.entries()) {
          // The rules are long, so that a few of them fill a block.
          const rule = `.n${index}{content:"${'x'.repeat(500)}"}`;
          for (const head of [page.head, widget.head]) act(head, each, rule);
          if (each.second % 3) continue;
          await Promise.resolve();
          equal(numbered(widget.root.adoptedStyleSheets), numbered(page.styleSheets));
        }
        widget.dispose();
      },
    );
    await fc.assert(property, { seed: 20_240_607, numRuns: 12, endOnFailure: true });
  },

  async 'a rule that is added has only its neighbours parsed again'() {
    const { head, root } = widgetWith([]);
    const { replaceSync } = CSSStyleSheet.prototype;
    let longest = 0;
    CSSStyleSheet.prototype.replaceSync = function (css) {
      longest = Math.max(longest, css.length);
      return replaceSync.call(this, css);
    };
    const [text, rules] = [addStyle(head, ''), addStyle(head, '')];
    for (let index = 0; index < 150; index++) {
      const rule = `p{top:${index}px;content:"${'x'.repeat(200)}"}`;
      text.append(rule);
      rules.sheet.insertRule(rule.replace('top', 'left'), index);
    }
    equal([look(root, 'top'), look(root, 'left'), longest < 2000], ['149px', '149px', true]);
  },

  async 'style attributes follow what a script sets and removes'() {
    addStyle(document.head, 'html{font-size:10px;--page:9px}');
    const { root, head, container } = widgetWith(
      ['@property --x{syntax:"<length>";inherits:false;initial-value:1px}p{left:var(--x)}'],
      { markup: '<p></p><svg width="2rem"></svg>' },
    );
    const { style } = container.firstChild;
    Object.assign(style, { top: '2rem', right: 'var(--page, 3px)', fontFamily: 'Late' });
    style.setProperty('--x', '1rem');
    const sides = () => ['top', 'right', 'left'].map((side) => look(root, side));
    await until(sides, ['32px', '3px', '16px']);
    equal(styleOf(container.lastChild, 'width'), '32px');
    style.removeProperty('--x');
    await until(sides, ['32px', '3px', '1px']);

    const font = addStyle(head, face('Late', SOLID));
    await until(
      () => look(root, 'font-family') === [...document.fonts][0].family.replaceAll('"', ''),
    );
    font.remove();
    await until(() => look(root, 'font-family'), 'Late');
  },
};
