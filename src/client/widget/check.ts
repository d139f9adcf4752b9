import type { WidgetOptions } from './types.ts';

const isListOf = (list: unknown, pattern: RegExp): boolean =>
  Array.isArray(list) && list.every((each) => typeof each === 'string' && pattern.test(each));

export function fail(advice: string): never {
  throw new TypeError(`createWidget: ${advice}`);
}

/** Throws an error that says what to pass, before anything has been added to the page. */
export function checkArguments(
  host: Element,
  options: Required<WidgetOptions>,
  [unknown]: string[],
): void {
  const { sheets, rem, inherit, follow, mode } = options;
  if (host?.nodeType !== 1) fail('pass an element as the host, such as a <div>.');
  if (unknown) fail(`there is no option "${unknown}". Pass ${Object.keys(options).join(', ')}.`);
  if (!Array.isArray(sheets) || sheets.some((each) => typeof each?.attach !== 'function'))
    fail(
      '"sheets" is a list of sheets, groups and themes. Import a stylesheet with ?sheet, or a script with ?styles.',
    );
  if (rem !== 'page' && !(Number.isFinite(rem) && rem > 0))
    fail('"rem" is a number of pixels, or "page".');
  if (!isListOf(inherit, /^([a-z-]+|--[\w\x80-\uffff-]*\*?)$/))
    fail('"inherit" is a list of properties, such as ["color", "--brand-*"].');
  if (!isListOf(follow, /^[a-z][\w.:-]*$/))
    fail('"follow" is a list of attributes, such as ["class"].');
  if (mode !== 'open' && mode !== 'closed') fail('"mode" is "open" or "closed".');
}
