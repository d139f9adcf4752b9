import { usesAccent } from './app.js';

/** Runs in the page: the time of the first frame in which each element has its value. */
const timeOfStyles = ([ids, property, value]) =>
  new Promise((resolve) => {
    const isRight = (id) => {
      const element = document.getElementById(id);
      return element && getComputedStyle(element)[property] === value;
    };
    const check = () => (ids.every(isRight) ? resolve(Date.now()) : requestAnimationFrame(check));
    check();
  });

const idsOf = (app, filter = () => true) =>
  [...Array(app.count).keys()]
    .filter(filter)
    .map((index) => `c${index}`)
    .reverse();

/** The time at which every component is there and styled. */
export const whenStyled = (page, app) =>
  page.evaluate(timeOfStyles, [
    idsOf(app),
    'color',
    app.hasStyles ? 'rgb(34, 34, 51)' : 'rgb(0, 0, 0)',
  ]);

async function timeEdit(page, expected, save) {
  const shown = page.evaluate(timeOfStyles, expected);
  // Calls are answered in order, so the check is running once this one returns.
  await page.evaluate(() => {});
  const savedAt = Date.now();
  save();
  return (await shown) - savedAt;
}

let lastValue = 1;

export function timeSharedEdit(page, app) {
  const value = ++lastValue;
  return timeEdit(page, [idsOf(app, usesAccent), 'left', `${value}px`], () => app.setAccent(value));
}

export function timeModuleEdit(page, app, index = app.count >> 1) {
  const value = ++lastValue;
  return timeEdit(page, [[`c${index}`], 'top', `${value}px`], () => app.setTop(index, value));
}
