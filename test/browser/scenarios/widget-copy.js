// A widget's bundle, with a copy of the runtime of its own.
export { sheetFromText } from '../../../src/client/index.ts';
export { createWidget } from '../../../src/client/widget/index.ts';
