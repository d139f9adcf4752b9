import './scenarios.js';
