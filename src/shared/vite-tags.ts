/**
 * On Vite's socket. A page sends the ids and URLs that its framework's stylesheet tags have, and
 * the server answers with a `TagOwner` for each that holds a sheet.
 */
export const TAGS_EVENT = 'styleroots:tags';

export type TagOwner = [tag: string, sheetId: string];
