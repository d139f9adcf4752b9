import './link-build.js';
