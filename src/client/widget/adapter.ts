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

/** The elements that may have CSS in their attributes. */
export const STYLED = '[style],svg';

/** A sheet in the widget's root, as the runtime holds it. */
interface User {
  update(): void;
}

/** Rewrites the sheets and `style` attributes of one widget, and again when their names' meanings change. */
export class Adapter {
  readonly #names = new Names();
  readonly #settings: Settings;
  readonly #shell: HTMLElement;
  readonly #users = new Map<User, Rendered>();
  /** The custom properties that the widget mentions and the page may not set. */
  readonly #variables = new Set<string>();
  /** Those of them that have not been compared with the properties that the page registers. */
  #unchecked: string[] = [];
  #settledVersion = 0;
  #isScheduled = false;

  constructor(shell: HTMLElement, settings: Settings) {
    this.#shell = shell;
    this.#settings = settings;
  }

  /** As in `WidgetHooks`. */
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
    // The page's policy may block the attribute, and never blocks `cssText`.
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

    // A property with a private name is a copy. Its original stays, for the script that set it.
    const copies = [...style].filter((name) => name.match(SUFFIXES));
    const stale = new Set(copies);
    for (const { text } of piecesOf(cssText)) {
      const colon = text.indexOf(':');
      const name = unescapeName(text.slice(0, colon).trim());
      if (copies.includes(name)) continue;
      // WebKit leaves a name in `cssText` unescaped.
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

  /** Compares the widget's custom properties with the page's again, which may have changed. */
  checkPage(): void {
    this.#unchecked = [...this.#variables];
    this.#schedule();
  }

  /** Has the runtime ask for every sheet again. */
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

  /** Sheets come in bunches, so what they mean for each other is worked out after the last. */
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
