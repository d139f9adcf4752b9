import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type Postcss from 'postcss';
import type { AcceptedPlugin, CssSyntaxError, Node, ProcessOptions, Result } from 'postcss';
import { lazy } from '../support/lazy.ts';
import { type MappedCss, traceBack } from './mapped-css.ts';
import {
  messageOf,
  type Place,
  StyleError,
  type StyleErrorCode,
  type StyleWarning,
} from '../errors/style-error.ts';

export const postcss = lazy<typeof Postcss>('postcss');

export interface PostcssOutcome extends MappedCss {
  warnings: StyleWarning[];
  messages: Result['messages'];
}

/**
 * Removes `sourceMappingURL` comments, and keeps the line count. Such a map no longer fits the CSS,
 * and PostCSS would read its file without the checks in `Inputs`.
 */
export function withoutMapComments(css: string): string {
  return css.replace(/\/\*\s*[#@] sourceMappingURL=[^*\n]*\*\//g, '');
}

/** Returns the path of a PostCSS input. The input for `ownFile` may have a query, which is cut. */
function fileOf(input: string | undefined, ownFile: string): string {
  const file = input && path.normalize(input);
  return !file || file.startsWith(`${ownFile}?`) ? ownFile : file;
}

export function placeOfNode(node: Node, ownFile: string): Place {
  return {
    file: fileOf(node.source?.input.file, ownFile),
    line: node.source?.start?.line,
    column: node.source?.start?.column,
  };
}

/** Runs PostCSS plugins. Places in errors and warnings are traced back through the input's maps. */
export async function runPostcss(
  input: MappedCss,
  file: string,
  plugins: AcceptedPlugin[],
  code: StyleErrorCode,
  options?: ProcessOptions,
): Promise<PostcssOutcome> {
  const map = {
    inline: false,
    annotation: false,
    sourcesContent: false,
    absolute: true,
    prev: false,
  };
  let result: Result;
  try {
    result = await postcss()(plugins).process(withoutMapComments(input.css), {
      ...options,
      from: options?.from ?? file,
      to: options?.from ?? file,
      map,
    });
  } catch (error) {
    throw toStyleError(error, input, file, code);
  }
  const { sources, mappings } = result.map.toJSON();
  const files = sources.map((source) =>
    source.startsWith('file:') ? fileOf(fileURLToPath(source), file) : '',
  );
  return {
    css: result.css,
    maps: [...input.maps, { sources: files, mappings }],
    messages: result.messages,
    warnings: result.warnings().map(({ text, node, line, column }) => ({
      message: text,
      ...traceBack(
        { file: fileOf(node?.source?.input.file, file), line, column },
        input.maps,
        file,
      ),
    })),
  };
}

function toStyleError(
  error: unknown,
  input: MappedCss,
  file: string,
  code: StyleErrorCode,
): StyleError {
  const trace = (place: Place): Place => traceBack(place, input.maps, file);
  if (error instanceof StyleError) {
    return error.frame ? error : new StyleError(error.code, error.reason, trace(error));
  }
  const { name, reason, plugin, line, column, file: where } = Object(error) as CssSyntaxError;
  if (name === 'CssSyntaxError') {
    const isParseError = code === 'postcss' && (!plugin || plugin === 'postcss-import');
    const prefix = code === 'postcss' && !isParseError ? `${plugin}: ` : '';
    return new StyleError(
      isParseError ? 'css' : code,
      prefix + reason,
      trace({ file: fileOf(where, file), line, column }),
    );
  }
  const { postcssNode } = Object(error) as { postcssNode?: Node };
  return new StyleError(
    code,
    messageOf(error),
    postcssNode ? trace(placeOfNode(postcssNode, file)) : { file },
  );
}
