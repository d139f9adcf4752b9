export { createWidget } from './create-widget.ts';
export type { Widget, WidgetOptions } from './types.ts';
