import { DEFAULT_ATTRIBUTE } from '../../shared/themes.ts';
import { attributeOf } from '../compile/themes/options.ts';
import type { PluginOptions } from './options.ts';
import { type ThemeSet, themeSetsOf } from './theme-sets.ts';

const attributesOf = ({ attribute = DEFAULT_ATTRIBUTE }: ThemeSet): string[] => [attribute].flat();

/** What a set writes into its attributes, for each of its themes. */
function valuesOf({ themes, values }: ThemeSet): string[] {
  const names: string[] = Array.isArray(themes) ? themes : Object.keys(themes);
  return names.map((name) => (values && Object.hasOwn(values, name) ? values[name]! : name));
}

/** Returns a warning for each way in which the theme options are valid, but will not switch together. */
export function themeMismatches(options: PluginOptions): string[] {
  const sets = themeSetsOf(options);
  const written = sets.flatMap(attributesOf).filter((name) => name !== 'class');
  const warnings = [...new Set(written.filter((name, at) => written.indexOf(name) < at))].map(
    (name) => `two sets of themes write "${name}". Give each set its own "attribute".`,
  );
  if (!options.sassThemes) return warnings;

  const attribute = attributeOf(options.sassThemes);
  const brands = Object.keys(options.sassThemes.files);
  const [set] = sets.filter((each) => valuesOf(each).some((value) => brands.includes(value)));
  if (!set) return warnings;
  const strays = valuesOf(set).filter((value) => value && !brands.includes(value));
  if (!attributesOf(set).includes(attribute))
    warnings.push(
      `"sassThemes" switches by "${attribute}", but the set with its names writes "${attributesOf(set).join('", "')}". Give both the same "attribute".`,
    );
  else if (strays.length > 0)
    warnings.push(
      `"sassThemes" has no file for the theme "${strays[0]}", which will look like "${brands[0]}".`,
    );
  return warnings;
}
