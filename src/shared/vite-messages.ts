import type { UpdateMessage } from './messages.ts';

/**
 * The event on Vite's socket by which a page asks which sheets its framework's tags hold. The page
 * sends each tag's Vite id or URL, and the server answers with a `TagOwner` for each that has one.
 */
export const TAGS_EVENT = 'styleroots:tags';

export type TagOwner = [tag: string, sheetId: string];

/** The ids of the sheets that a `?styles` script imports, directly or not, in import order. */
export interface GroupOrder {
  eager: string[];
  /** The sheets behind an `import()`. Each joins the group once it has loaded. */
  lazy: string[];
}

/** An `UpdateMessage` under Vite. `groups` has each group's order, by the id of its module. */
export interface ViteUpdate extends UpdateMessage {
  groups?: Record<string, GroupOrder>;
  /** How many sheets at the start of `order` are imported statically. */
  eagerCount?: number;
  /** For each of the page's `entries`: the index in `order` just after its last static sheet. */
  ends?: number[];
}
