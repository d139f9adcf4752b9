import { owned } from './copies.ts';
import { options } from './options.ts';
import { tagsOf, type SheetElement } from './page-tags.ts';

/** The media query that switches a sheet off. */
export const NO_MEDIA = 'not all';

/** Creates a `<link>` to `href`, or else an empty `<style>`, and marks it as the runtime's. */
export function createElement(
  owner: Document,
  href?: string,
  ownAttributes?: Record<string, string>,
): SheetElement {
  const element = owner.createElement(href ? 'link' : 'style');
  const nonce = options.nonce || tagsOf(owner).nonce || tagsOf(document).nonce;
  const attributes = {
    ...(nonce && { nonce }),
    ...(href && { rel: 'stylesheet', href }),
    ...options.attributes,
    ...ownAttributes,
  };
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  owned.add(element);
  return element;
}
