/**
 * Runs in the page: the time of the first frame in which each element has its value, or in which
 * some sheet has the text `present` and none has `gone`.
 */
const timeOfStyles = ({ ids = [], property, value, present, gone }) =>
  new Promise((resolve) => {
    const isRight = (id) => {
      const element = document.getElementById(id);
      return element && getComputedStyle(element)[property] === value;
    };
    const isInSheet = (text) =>
      [...document.querySelectorAll('style')].some((style) => style.textContent.includes(text));
    const isDone = () => ids.every(isRight) && (!gone || (!isInSheet(gone) && isInSheet(present)));
    const check = () => (isDone() ? resolve(Date.now()) : requestAnimationFrame(check));
    check();
  });

/** The time at which the whole app is there and styled. */
export const whenStyled = (page, app) => page.evaluate(timeOfStyles, app.styled());

/** An edit is what the page will show once the last sheet is right, and the function that saves. */
export async function timeEdit(page, [expected, save]) {
  const shown = page.evaluate(timeOfStyles, expected);
  // Calls are answered in order, so the check is running once this one returns.
  await page.evaluate(() => {});
  const savedAt = Date.now();
  save();
  return (await shown) - savedAt;
}
