/**
 * Copies `attributes` from the page's `<html>` to the widget's `html`, now and whenever they
 * change. Returns a function that stops it.
 */
export function followPage(html: HTMLElement, attributes: readonly string[]): () => void {
  const page = html.ownerDocument.documentElement;
  let classes: string[] = [];

  function mirror(name: string): void {
    const value = page.getAttribute(name);
    if (name === 'class') {
      // Replace only the classes copied from the page, so that those of a UI library or theme stay.
      html.classList.remove(...classes);
      html.classList.add(...(classes = [...page.classList]));
    } else if (value === null) html.removeAttribute(name);
    else html.setAttribute(name, value);
  }

  const observer = new MutationObserver((records) => {
    for (const { attributeName } of records) mirror(attributeName!);
  });
  if (attributes.length) observer.observe(page, { attributeFilter: [...attributes] });
  for (const name of attributes) mirror(name);
  return () => observer.disconnect();
}
