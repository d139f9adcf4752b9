/** The CSS of one of several sheets. Each pair has a property to itself, which tells the later of the two. */
export const orderProbe = (name, names) =>
  `p { ${names.map((other) => `--${[name, other].sort().join('')}: ${name}`).join('; ')} }`;

/** The names of the probes that apply, in cascade order: in the document, and in `window.root` if there is one. */
export const cascadeIn = (page, names) =>
  page.evaluate(
    (all) =>
      [document, window.root ?? []].flat().map((root) => {
        const style = getComputedStyle(root.querySelector('p'));
        const winnerOf = (...pair) => style.getPropertyValue(`--${pair.sort().join('')}`);
        const present = all.filter((name) => winnerOf(name, name));
        return present.sort((a, b) => (winnerOf(a, b) === a ? 1 : -1)).join('');
      }),
    names,
  );
