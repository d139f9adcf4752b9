import './table.js';
