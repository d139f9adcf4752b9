import { testScenarios } from './scenarios/driver.js';
import groups from './scenarios/groups.js';
import model from './scenarios/model.js';
import runtime from './scenarios/runtime.js';

testScenarios({ runtime, model, groups });
