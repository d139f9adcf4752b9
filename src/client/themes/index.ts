export { createThemes } from './create-themes.ts';
export type { ThemeOptions, Themes, ThemeSource } from './types.ts';
