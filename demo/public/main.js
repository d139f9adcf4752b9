// Imported sheets reach every root in `styleRoots`. The head links these two as well, for the first
// paint, and still they apply once.
import './styles/bootstrap.scss';
import './styles/icons.scss';

import './roots.js';
import './themes.js';
import './brands.js';
import './class-names.js';
import './print.js';
import './sheet-map.js';
