// `styleroots/types` from TypeScript 7.1 on, which can type an import by its attributes.
// oxlint-disable-next-line typescript/triple-slash-reference -- an import would make this a module
/// <reference path="./types.d.ts" />

declare module '*' with { type: 'css' } {
  const sheet: CSSStyleSheet;
  export default sheet;
}
