import { createThemes } from 'styleroots/themes';
import light from './themes/light.scss?sheet';

export const themes = createThemes({
  themes: { light, dark: () => import('./themes/dark.scss?sheet') },
  // The page is the app's. Each element brings its own root.
  roots: [],
  storageKey: 'garden-theme',
});
