import { testScenarios } from './scenarios/driver.js';
import styles from './scenarios/widget-styles.js';
import widget from './scenarios/widget.js';

testScenarios({ widget, 'widget-styles': styles });
