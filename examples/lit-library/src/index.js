export { Card } from './card.js';
export { ThemeSwitch } from './theme-switch.js';
export { themes } from './themes.js';
