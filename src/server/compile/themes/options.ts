import { DEFAULT_ATTRIBUTE, isAttributeName, SYSTEM } from '../../../shared/themes.ts';
import { rejectUnknownOptions } from '../errors/suggest.ts';

/** Themes that are made by compiling the app's Sass once with each of several files. */
export interface SassThemes {
  /**
   * Each theme's Sass file, relative to the root. The app's sheets load the first, and are also
   * compiled with each of the others in its place.
   */
  files: Record<string, string>;
  /** The attribute whose value chooses the theme, or `'class'`. Default: `'data-theme'`. */
  attribute?: string;
}

export interface SassTheme {
  name: string;
  /** The path of the theme's file, as written in `sassThemes.files`. */
  file: string;
}

export const themesOf = ({ files }: SassThemes): SassTheme[] =>
  Object.entries(files).map(([name, file]) => ({ name, file }));

export const attributeOf = ({ attribute }: SassThemes): string => attribute ?? DEFAULT_ATTRIBUTE;

/** Names a theme and its file in a message. */
export const describeTheme = ({ name, file }: SassTheme): string => `the theme "${name}" (${file})`;

/** Throws a TypeError for a wrong value. The files are looked for when a sheet is compiled. */
export function validateSassThemes(option: SassThemes | undefined): void {
  if (option === undefined) return;
  const demand = (isMet: boolean, message: string): void => {
    if (!isMet) throw new TypeError(`styleroots: ${message}`);
  };
  const isObject = (value: unknown): boolean =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  const usage = `"sassThemes" must be an object such as { files: { acme: 'src/_acme.scss', bolt: 'src/_bolt.scss' } }.`;
  demand(isObject(option), usage);
  rejectUnknownOptions('"sassThemes"', option, ['files', 'attribute']);
  demand(isObject(option.files) && themesOf(option).length > 0, usage);
  const attribute = attributeOf(option);
  demand(
    isAttributeName(attribute),
    `"sassThemes.attribute" must be an attribute's name, not ${JSON.stringify(attribute)}.`,
  );
  for (const { name, file } of themesOf(option)) {
    demand(name !== '' && name !== SYSTEM, `"${name}" cannot be the name of a theme.`);
    demand(typeof file === 'string' && file !== '', `the theme "${name}" needs a file's path.`);
    demand(
      attribute !== 'class' || !/\s/.test(name),
      `the theme "${name}" is chosen by a class, so its name cannot hold a space.`,
    );
  }
}
