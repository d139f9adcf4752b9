import { testScenarios } from './scenarios/driver.js';
import model from './scenarios/model.js';
import runtime from './scenarios/runtime.js';

testScenarios({ runtime, model });
