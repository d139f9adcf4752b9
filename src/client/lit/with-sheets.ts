// `withSheets` attaches the `static sheets` of a Lit element to its root. It calls only each
// sheet's own `attach`, so it works with whichever copy of the runtime made the sheet.
import type { CSSResultGroup, CSSResultOrNative, ReactiveElement } from 'lit';
import { hasDom, hostOf } from '../nodes.ts';
import type { StyleRoot } from '../types.ts';
import { ServerStyles } from './server-styles.ts';

/** The type of `static sheets`: sheets, groups, sets of themes, or anything with `attach`. */
export type SheetList = readonly { attach(root: StyleRoot): () => void }[];

// oxlint-disable-next-line typescript/no-explicit-any -- TypeScript takes nothing else as a mixin
type ElementClass = abstract new (...args: any[]) => ReactiveElement;

/** Returns the `static sheets` of a class, after those of its ancestors. */
function sheetsOf(type: { name: string; sheets?: SheetList } | null): SheetList {
  if (!type) return [];
  const own = Object.hasOwn(type, 'sheets') ? [type.sheets ?? []].flat() : [];
  if (own.some((each) => typeof each?.attach !== 'function')) {
    throw new TypeError(
      `${type.name}.sheets takes Sheets and groups. Import a stylesheet with ?sheet, or a script with ?styles.`,
    );
  }
  return [...sheetsOf(Object.getPrototypeOf(type)), ...own];
}

/** Attaches an element's sheets while it is connected. */
function attachWhileConnected(element: ReactiveElement, sheets: SheetList): void {
  let detachers: (() => void)[] = [];
  // A controller is used because, unlike `connectedCallback`, it also runs when a deferred
  // hydration ends.
  element.addController({
    hostConnected() {
      if (!hasDom() || detachers.length || !element.isConnected) return;
      // An element that renders into itself is styled by the tree that it is in.
      const root = hostOf(element.renderRoot)
        ? element.renderRoot
        : element.renderRoot.getRootNode();
      detachers = sheets.map((each) => each.attach(root as StyleRoot));
    },
    hostDisconnected() {
      for (const detach of detachers) detach();
      detachers = [];
    },
  });
}

/**
 * Gives a Lit element the sheets in its `static sheets`, after its `static styles`, with all that
 * `attach` does. A server renders them into the declarative shadow root.
 */
export function withSheets<Base extends ElementClass>(base: Base): Base & { sheets?: SheetList } {
  class WithSheets extends (base as unknown as typeof ReactiveElement) {
    protected static override finalizeStyles(styles?: CSSResultGroup): CSSResultOrNative[] {
      const own = super.finalizeStyles(styles).filter((each) => !(each instanceof ServerStyles));
      if (hasDom()) return own;
      return [...own, new ServerStyles(() => sheetsOf(this)) as unknown as CSSResultOrNative];
    }

    constructor(...args: []) {
      super(...args);
      attachWhileConnected(this, sheetsOf(this.constructor));
    }
  }
  return WithSheets as unknown as Base;
}
