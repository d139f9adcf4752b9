import { setTimeout as delay } from 'node:timers/promises';

/** From this many sheets on, a save is shown in steps and not all at once. */
export const MANY_SHEETS = 64;
const MAX_EDITED_NAMES = 200;
const MAX_WAIT_MS = 1000;
/** The time that pages get to show the first sheets, before the others take the processor. */
const PAINT_MS = 50;

/** Splits Sass at each line that begins to declare a variable, a mixin or a function. */
const DECLARATION_START = /^(?=\$|@mixin\s|@function\s)/m;
const DECLARED_NAME = /^(?:\$|@\w+\s+)([\w-]+)/;

/**
 * Guesses which variables, mixins and functions of a Sass file an edit has changed: those whose
 * text differs, and those that use them. It decides only what is compiled first, so a wrong guess
 * costs nothing but time.
 */
export function editedNames(before: string, after: string): string[] {
  const unchanged = new Set(before.split(DECLARATION_START));
  const declarations = after.split(DECLARATION_START).flatMap((text) => {
    const name = DECLARED_NAME.exec(text)?.[1];
    return name ? { name, text } : [];
  });
  const names = new Set(
    declarations.filter(({ text }) => !unchanged.has(text)).map(({ name }) => name),
  );
  // A Set's iterator also visits what is added on the way.
  for (const edited of names)
    for (const { name, text } of declarations) if (mentions(text, [edited])) names.add(name);
  return [...names];
}

/**
 * Compiles first the sheets that mention one of the edited `names`, since an edit to a shared
 * partial changes few of its users. Each other sheet gets a `turn` promise to wait for.
 */
export function compileLikelyFirst<Sheet extends { turn?: Promise<void> }>(
  outdated: Sheet[],
  names: string[],
  textOf: (sheet: Sheet) => string,
  compile: (sheet: Sheet) => Promise<unknown>,
): void {
  if (outdated.length < MANY_SHEETS || names.length === 0 || names.length > MAX_EDITED_NAMES)
    return;
  const likely = new Set(outdated.filter((sheet) => mentions(textOf(sheet), names)));
  if (likely.size === 0 || likely.size > outdated.length / 2) return;
  const done = Promise.all([...likely].map(compile));
  const limit = delay(MAX_WAIT_MS, undefined, { ref: false });
  const turn = Promise.race([done, limit]).then(() => delay(PAINT_MS));
  for (const sheet of outdated) if (!likely.has(sheet)) sheet.turn = turn;
}

function mentions(text: string, names: string[]): boolean {
  const isNamePart = (character = ''): boolean => /[\w-]/.test(character);
  return names.some((name) => {
    for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1))
      if (!isNamePart(text[at - 1]) && !isNamePart(text[at + name.length])) return true;
    return false;
  });
}
