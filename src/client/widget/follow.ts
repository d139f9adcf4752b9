/** Keeps some attributes of the page's `<html>` on a widget's. The result stops that. */
export function followPage(html: HTMLElement, attributes: readonly string[]): () => void {
  const page = html.ownerDocument.documentElement;
  let classes: string[] = [];

  function mirror(name: string): void {
    const value = page.getAttribute(name);
    if (name === 'class') {
      // Classes that a kit or a theme has put on the widget stay.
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
