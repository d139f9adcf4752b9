declare module 'fresh' {
  export default function isFresh(
    request: import('node:http').IncomingHttpHeaders,
    response: import('node:http').OutgoingHttpHeaders,
  ): boolean;
}

declare module 'range-parser' {
  /**
   * Parses a `Range` header. Returns -1 if no range lies in the file, and -2 if it is malformed.
   */
  export default function parseRanges(
    size: number,
    header: string,
    options: { combine: boolean },
  ): { start: number; end: number }[] | -1 | -2;
}
