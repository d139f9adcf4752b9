// `styleroots/types` before TypeScript 7.1, which cannot see `with { type: 'css' }`. A stylesheet
// that is no CSS Module has a default export only when it is imported so.
// oxlint-disable-next-line typescript/triple-slash-reference -- an import would make this a module
/// <reference path="./types.d.ts" />

declare module '*.css' {
  const sheet: CSSStyleSheet;
  export default sheet;
}

declare module '*.scss' {
  const sheet: CSSStyleSheet;
  export default sheet;
}

declare module '*.sass' {
  const sheet: CSSStyleSheet;
  export default sheet;
}
