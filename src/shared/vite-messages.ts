import type { UpdateMessage } from './messages.ts';

/**
 * On Vite's socket. A page sends the ids and URLs that its framework's stylesheet tags have, and
 * the server answers with a `TagOwner` for each that holds a sheet.
 */
export const TAGS_EVENT = 'styleroots:tags';

export type TagOwner = [tag: string, sheetId: string];

/** The ids of the sheets that a script leads to, in import order. */
export interface GroupOrder {
  eager: string[];
  /** Each joins the group when it has loaded. */
  lazy: string[];
}

/** An update under Vite. With the page's order comes that of each group, by the id of its module. */
export interface ViteUpdate extends UpdateMessage {
  groups?: Record<string, GroupOrder>;
  /** How many sheets at the start of `order` are imported statically. */
  eagerCount?: number;
  /** For each of the page's `entries`: the place in `order` after its last static sheet. */
  ends?: number[];
}
