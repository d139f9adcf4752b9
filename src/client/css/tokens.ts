// Pieces of regular expressions for the parts of CSS in which punctuation means nothing.

export const COMMENT = '/\\*[^]*?\\*/';
export const STRING = `"(?:\\\\[^]|[^"\\\\\\n])*"|'(?:\\\\[^]|[^'\\\\\\n])*'`;
export const BARE_URL = `url\\(\\s*(?:\\\\[^]|[^\\s"')\\\\])+`;
