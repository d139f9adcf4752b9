import path from 'node:path';
import jsTokens from 'js-tokens';
import type { Rollup } from 'vite';
import { findImports } from '../../emit/chunk-imports.ts';
import { literal } from '../../emit/sheet-module.ts';
import { specifierBetween } from '../../emit/specifier.ts';
import type { Program } from '../../emit/syntax.ts';
import type { Chunk } from './chunks.ts';

/** A top-level statement that loads a module. */
export interface ImportStatement {
  /** The name of another chunk or, for an external module, its specifier. */
  file: string;
  start: number;
  end: number;
}

export function importStatements(
  context: Rollup.PluginContext,
  code: string,
  chunk: Chunk,
): ImportStatement[] {
  if (chunk.imports.length === 0) return [];
  const { body } = context.parse(code) as unknown as Program;
  const mayImport = /^(?:Import|ExportAll|ExportNamed|Variable)Declaration$|^ExpressionStatement$/;
  return body
    .filter(
      ({ type, start, end }) =>
        mayImport.test(type) && /import|from|require/.test(code.slice(start, end)),
    )
    .flatMap((statement) =>
      findImports(statement as Program).flatMap(({ specifier }) => {
        const beside = path.posix.join(path.posix.dirname(chunk.fileName), specifier);
        const file = [beside, specifier].find((each) => chunk.imports.includes(each));
        return file ? { file, start: statement.start, end: statement.end } : [];
      }),
    );
}

/**
 * Returns the first offset at which code may be added: after a shebang, a banner and directives
 * such as "use client".
 */
export function prologueEnd(code: string): number {
  let offset = 0;
  let end = 0;
  for (const { type, value } of jsTokens(code)) {
    offset += value.length;
    const isDirective = type === 'StringLiteral' && /^.use /.test(value);
    const isBanner = type.endsWith('Comment') && !/__|#region/.test(value);
    if (isDirective || isBanner || value === ';') end = offset;
    else if (value.trim() && !type.endsWith('Comment')) break;
  }
  return end;
}

/** Returns a statement by which the output file `from` imports `to` for its side effects. */
export function importCode(format: string, from: string, to: string): string {
  const specifier = literal(specifierBetween(from, to));
  return format === 'es' ? `import ${specifier};` : `require(${specifier});`;
}
