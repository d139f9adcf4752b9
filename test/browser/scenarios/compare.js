// Compares two trees' computed styles, element by element.

/** A label and the computed style of each element, its descendants and their generated boxes. */
export function stylesBelow(elements) {
  const all = elements.flatMap((element) => [element, ...element.querySelectorAll(':not(style)')]);
  return all.flatMap((element) =>
    ['', '::before', '::after'].flatMap((pseudo) => {
      const style = element.ownerDocument.defaultView.getComputedStyle(element, pseudo);
      if (pseudo && /^(none|normal)$/.test(style.content)) return [];
      const names = [...style].filter((name) => !name.startsWith('--'));
      // A widget's fonts have private names. That they are the right ones shows in the sizes.
      const valueOf = (name) => {
        const value = style.getPropertyValue(name);
        return name === 'font-family' ? value.replace(/_styleroots_\w*|"/g, '') : value;
      };
      const label = `${element.localName}.${element.getAttribute('class') ?? ''}${pseudo}`;
      return [[label, JSON.stringify(names.map((name) => [name, valueOf(name)]))]];
    }),
  );
}

/** Describes each value in which the second result of `stylesBelow` differs from the first. */
export function differences(expected, actual) {
  if (expected.length !== actual.length) return [`${actual.length} boxes, not ${expected.length}`];
  return expected.flatMap(([label, json], index) => {
    if (json === actual[index][1]) return [];
    const values = new Map(JSON.parse(actual[index][1]));
    return JSON.parse(json)
      .filter(([name, value]) => values.get(name) !== value)
      .map(([name, value]) => `${label} has ${name}: ${values.get(name)}, not ${value}`);
  });
}
