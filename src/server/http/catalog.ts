import type { SourceMap } from '../compile/css/mapped-css.ts';
import type { StyleWarning } from '../compile/errors/style-error.ts';

/** CSS under a hashed URL. */
export interface CssFile {
  url: string;
  hash: string;
  body: string;
}

/** A sheet as pages get it: with real URLs in it, under one base. */
export interface PublishedSheet {
  id: string;
  /** Its unhashed URL. */
  path: string;
  /** The CSS of this sheet alone, without the sheets that it composes from. */
  css: string;
  /** The `sourceMappingURL` comment to append to `css` in the browser, or ''. */
  mapComment: string;
  classes: Record<string, string>;
  isScoped: boolean;
  imports: PublishedSheet[];
  /** Changes when the CSS, the classes or the imports do. */
  hash: string;
  /** Returns the sheet as a file, with the sheets that it composes from in front. */
  complete(): CssFile;
  alone(): CssFile;
  details(): { files: string[]; warnings: StyleWarning[]; map?: SourceMap };
}

/** A sheet that a request or an argument has named. It exists, but may fail to compile. */
export interface Found {
  id: string;
  path: string;
  isScoped: boolean;
  /** Returns the up-to-date sheet. Rejects with a `StyleError` if it fails to compile. */
  current(): Promise<PublishedSheet>;
  lastGood(): PublishedSheet | undefined;
  /** Returns class names for HTML. A broken sheet gives its last good ones, so the page loads. */
  namesToRender(): Promise<Record<string, string>>;
  /** Returns the source file's text, or undefined when a finished build is served. */
  raw(): string | undefined;
}

export type Answer =
  | {
      body: string | Buffer;
      type: string;
      isImmutable: boolean;
      hash?: string;
      /** A `Server-Timing` metric for the live client, in place of the hash. */
      metric?: string;
    }
  | { redirect: string };

/** Thrown when a request names a file that must not be served. */
export class Forbidden extends Error {}

/** Where the middleware's answers come from: the compiler, or a finished build. */
export interface Catalog {
  /** Finds a sheet that the server's own code names. Rejects with a `StyleError` if missing. */
  byName(name: string, base: string): Promise<Found>;
  /** Finds the sheet at an unhashed route. Rejects with `Forbidden` if it must not be served. */
  byRoute(route: string, base: string): Promise<Found | undefined>;
  /** Answers a route below `@styles/`. May reject with `Forbidden` or a `StyleError`. */
  internalFile(route: string, base: string): Promise<Answer | undefined>;
}
