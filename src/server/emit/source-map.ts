import path from 'node:path';
import type { SourceMap, StepMap } from '../compile/css/mapped-css.ts';
import type { Inputs } from '../compile/read/inputs.ts';
import { relativePath } from '../compile/support/paths.ts';

/**
 * Converts a `StepMap` to a standard source map. Sources are relative to `folder`, and come with
 * their text unless they are denied or unreadable.
 */
export function toSourceMap(
  { sources, mappings }: StepMap,
  folder: string,
  inputs: Inputs,
): SourceMap {
  return {
    version: 3,
    sources: sources.map((file) => (path.isAbsolute(file) ? relativePath(folder, file) : file)),
    sourcesContent: sources.map(
      (file) => (path.isAbsolute(file) ? inputs.textToShow(file) : undefined) ?? null,
    ),
    names: [],
    mappings,
  };
}

export function mapComment(url: string): string {
  return `\n/*# sourceMappingURL=${url} */\n`;
}

export function mapDataUrl(map: object): string {
  return `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}
