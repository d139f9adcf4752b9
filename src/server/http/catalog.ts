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
  /** This sheet alone. */
  css: string;
  /** Ends the CSS in the browser, so that its tools find the source. */
  mapComment: string;
  classes: Record<string, string>;
  isScoped: boolean;
  imports: PublishedSheet[];
  /** Changes when the CSS, the classes or the imports do. */
  hash: string;
  /** With the sheets that it composes from in front. */
  complete(): CssFile;
  alone(): CssFile;
  details(): { files: string[]; warnings: StyleWarning[]; map?: SourceMap };
}

/** A sheet that a request or an argument has named. It may be broken. */
export interface Found {
  id: string;
  path: string;
  isScoped: boolean;
  /** Rejects with a `StyleError`. */
  current(): Promise<PublishedSheet>;
  lastGood(): PublishedSheet | undefined;
  /** Its class names, for HTML. While it is broken, the last good ones, so that the page loads. */
  namesToRender(): Promise<Record<string, string>>;
  /** The source, untouched. Nothing where there are no sources. */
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

/** A request named a file that it may not. */
export class Forbidden extends Error {}

/** Where the middleware's answers come from: the compiler, or a finished build. */
export interface Catalog {
  /** A file argument from the server's own code. Rejects with a `StyleError` if there is none. */
  byName(name: string, base: string): Promise<Found>;
  /** An unhashed route. Rejects with `Forbidden`. */
  byRoute(route: string, base: string): Promise<Found | undefined>;
  /** A route below `@styles/`. Rejects with `Forbidden` or a `StyleError`. */
  internalFile(route: string, base: string): Promise<Answer | undefined>;
}
