// Attributes, classes, ids and pseudo-classes; not pseudo-elements, which cannot stand in :host().
const QUALIFIERS =
  /(?![\w-])((?:\[(?:".*?"|[^\]])*\]|[.#:](?!(?<=:)(?:before|after))(?:\\.|[\w\x80-\uffff-])+(?:\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?)*)/
    .source;
const PAGE = RegExp(
  `".*?"|(?<=(?:^|,|/)\\s*)(?:html|body|:root|(?=\\[data-))(?::root)?${QUALIFIERS}(?:[\\s>]+body${QUALIFIERS})?`,
  'gi',
);

/**
 * Lets each selector that starts at the page also match a shadow host. `:is()` takes the
 * specificity of the original, so that rules win and lose as they do in a document.
 */
export const mapToHost = (selectors: string): string =>
  selectors.replace(PAGE, (page, outer?: string, inner: string = '') =>
    outer === undefined ? page : `:is(${page},:where(:host(${outer + inner || '*'})))`,
  );
