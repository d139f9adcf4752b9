import { expect } from 'vitest';

/**
 * Reads facts from a page, all at one moment. `'card top'` is the computed `top` of the element
 * whose text is "card". `'/_card_/'` is the number of rules whose selector matches.
 */
export function readFacts(page, names) {
  return page.evaluate((all) => {
    const selectors = [...document.styleSheets, ...document.adoptedStyleSheets]
      .filter(({ disabled, media }) => !disabled && media.mediaText !== 'not all')
      .flatMap((sheet) => [...sheet.cssRules].map(({ selectorText = '' }) => selectorText));
    const elements = [...document.querySelectorAll('h1, p')];
    const read = (name) => {
      if (name.startsWith('/'))
        return selectors.filter((each) => new RegExp(name.slice(1, -1)).test(each)).length;
      const [text, property] = name.split(' ');
      const element = elements.find(({ textContent }) => textContent.trim() === text);
      if (!element) throw new Error(`No element has the text "${text}".`);
      return getComputedStyle(element).getPropertyValue(property);
    };
    return Object.fromEntries(all.map((name) => [name, read(name)]));
  }, names);
}

/** A count may lie between the right one and Vite's. A style must be one of the two. */
function isNoWorse(value, right, alone) {
  return typeof right === 'number'
    ? Math.min(right, alone) <= value && value <= Math.max(right, alone)
    : value === right || value === alone;
}

/** Waits until a page has these facts. */
export function expectFacts(page, facts, message) {
  return expect.poll(() => readFacts(page, Object.keys(facts)), { message }).toEqual(facts);
}

/**
 * Waits until both pages have the facts in `must`, which shows that their sheets have come. Ours
 * then has those in `should` too, or misses them by no more than Vite alone does.
 */
export async function expectNoWorse(pages, { must, should = {} }) {
  await expectFacts(pages.alone, must, 'with Vite alone');
  const wanted = { ...should, ...must };
  const findFaults = async () => {
    const alone = { ...(await readFacts(pages.alone, Object.keys(should))), ...must };
    const ours = await readFacts(pages.ours, Object.keys(wanted));
    return Object.entries(wanted)
      .filter(([name, right]) => !isNoWorse(ours[name], right, alone[name]))
      .map(([name]) => `${name} is ${ours[name]}, and ${alone[name]} with Vite alone`);
  };
  await expect.poll(findFaults).toEqual([]);
}
