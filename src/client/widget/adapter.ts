import { unescapeName } from '../css/escape.ts';
import { piecesOf } from '../css/tokens.ts';
import type { Adapted, Rendered } from '../source.ts';
import { Names, SUFFIXES } from './names.ts';
import { registeredByPage } from './page-properties.ts';
import { isInherited, rewriteDeclaration, withPixels } from './rewrite.ts';
import { survey, type Survey } from './survey.ts';
import type { Settings } from './types.ts';
import { variantsOf } from './variants.ts';
import { isVariable } from './words.ts';

/** Selects the elements that may have CSS in their attributes: `style`, or an `<svg>`'s size. */
export const STYLED = '[style],svg';

/** A sheet in the widget's root. `update` makes the runtime call `adaptSheet` for it again. */
interface User {
  update(): void;
}

/**
 * Rewrites the sheets and `style` attributes of one widget. It rewrites them all again when `Names`
 * changes, since a font or custom property in one sheet affects the others.
 */
export class Adapter {
  readonly #names = new Names();
  readonly #settings: Settings;
  readonly #shell: HTMLElement;
  readonly #users = new Map<User, Rendered>();
  /** The custom properties that the widget mentions and the page may not set. */
  readonly #variables = new Set<string>();
  /** The `#variables` that have yet to be compared with the properties that the page registers. */
  #unchecked: string[] = [];
  #settledVersion = 0;
  #isScheduled = false;

  constructor(shell: HTMLElement, settings: Settings) {
    this.#shell = shell;
    this.#settings = settings;
  }

  /**
   * Returns a sheet as rewritten for this widget, and records its names. This is
   * `WidgetHooks.adapt`.
   */
  adaptSheet(user: User, rendered: Rendered, media: string): Adapted {
    const variants = rendered.source === undefined ? undefined : variantsOf(rendered);
    if (this.#users.get(user) !== rendered) {
      this.#names.define(user, variants?.survey.defined, rendered.hoisted);
      this.#learn(variants?.survey);
    }
    if (variants) this.#users.set(user, rendered);
    else this.#users.delete(user);
    return variants?.get(this.#names, this.#settings)(media) ?? rendered;
  }

  /** Rewrites an element's `style`, and an `<svg>`'s size. Doing so twice changes nothing. */
  adaptElement(element: Element): void {
    const [names, settings] = [this.#names, this.#settings];
    for (const name of element.localName === 'svg' ? ['width', 'height'] : []) {
      const size = element.getAttribute(name) ?? '';
      if (size.includes('rem')) element.setAttribute(name, withPixels(size, names, settings));
    }
    const { style } = element as HTMLElement;
    // Apply the `style` attribute through `cssText` if it has had no effect. A Content Security
    // Policy may block the attribute, but does not block `cssText`.
    const attribute = style?.length === 0 && element.getAttribute('style');
    if (attribute) style.cssText = attribute;
    if (element === this.#shell || !/--|rem|font/i.test(style?.cssText)) return;

    const { cssText } = style;
    const found = survey(`${element.localName}{${cssText.replace(SUFFIXES, '')}}`);
    this.#learn(found);
    for (const name of found.variables) {
      if (!isInherited(name, settings))
        this.#shell.style.setProperty(unescapeName(name), 'initial');
    }

    // `copies` are the suffixed custom properties that an earlier call added. The originals stay,
    // since the script that set one may read it back.
    const copies = [...style].filter((name) => name.match(SUFFIXES));
    const stale = new Set(copies);
    for (const { text } of piecesOf(cssText)) {
      const colon = text.indexOf(':');
      const name = unescapeName(text.slice(0, colon).trim());
      if (copies.includes(name)) continue;
      // Escape the name again, because WebKit leaves it unescaped in `cssText`:
      // https://github.com/WebKit/WebKit/pull/68353
      const written = name.replace(/[^\w\x80-\uffff-]/g, '\\$&');
      const declaration = written + text.slice(colon);
      const rewritten = rewriteDeclaration(declaration.replace(SUFFIXES, ''), names, settings);
      if (rewritten === declaration) continue;
      const value = rewritten.replace(/^.*?:|(!important)?;$/g, '');
      const privateName = name + (isVariable(name) ? names.suffixOf(written) : '');
      style.setProperty(privateName, value, style.getPropertyPriority(name));
      stale.delete(privateName);
    }
    for (const name of stale) style.removeProperty(name);
  }

  /** Schedules a new check of which of the widget's custom properties the page has registered. */
  checkPage(): void {
    this.#unchecked = [...this.#variables];
    this.#schedule();
  }

  /** Makes the runtime call `adaptSheet` again for every sheet. */
  updateSheets(): void {
    for (const user of Array.from(this.#users.keys())) user.update();
  }

  #learn(found?: Survey): void {
    this.#names.addReads(found?.reads ?? []);
    for (const name of found?.variables ?? []) {
      if (this.#variables.has(name) || isInherited(name, this.#settings)) continue;
      this.#variables.add(name);
      this.#unchecked.push(name);
    }
    this.#schedule();
  }

  /** Runs `#settle` once in a microtask, so that sheets which are added together cause one pass. */
  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      this.#settle();
    });
  }

  #settle(): void {
    const [names, shell] = [this.#names, this.#shell];
    if (shell.isConnected) {
      const unchecked = this.#unchecked.splice(0);
      for (const name of registeredByPage(shell.parentNode as ShadowRoot, unchecked))
        names.avoid(name);
    }
    if (this.#settledVersion === names.version) return;
    this.#settledVersion = names.version;
    this.updateSheets();
    for (const element of shell.querySelectorAll(STYLED)) this.adaptElement(element);
  }
}
