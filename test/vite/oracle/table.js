// Each setting and behaviour of Vite that touches a stylesheet. `differential.test.js` has `resolve.*`.
import { compareWithVite } from './compare.js';
import plugins from './plugins.js';
import settings from './settings.js';

compareWithVite({ ...settings, ...plugins });
