import { testScenarios } from './scenarios/driver.js';
import marks from './scenarios/theme-marks.js';
import themes from './scenarios/themes.js';

testScenarios({ themes, 'theme-marks': marks });
