import { testScenarios } from './scenarios/driver.js';
import themes from './scenarios/themes.js';

testScenarios({ themes });
