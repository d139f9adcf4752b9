// Each setting and behaviour of Vite that touches a stylesheet. `differential.test.js` has `resolve.*`.
import builds from './builds.js';
import { compareWithVite } from './compare.js';
import differences from './differences.js';
import plugins from './plugins.js';
import settings from './settings.js';

compareWithVite({ ...settings, ...plugins, ...builds, ...differences });
