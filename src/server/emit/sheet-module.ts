// This folder turns compiled sheets into text for other tools: JavaScript modules, `.d.ts` files
// and source maps. It also finds the imports in a bundler's chunks. This file takes a
// `SheetRecord`, and prints the module that registers it with the runtime and exports its class
// names.
import type { SheetRecord } from '../../shared/record.ts';
import type { ExportMode } from '../compile/settings.ts';

export type ImportForm = 'apply' | 'sheet' | 'url' | 'inline' | 'raw';

/** Returns the import form that a query names, such as `?inline`, if it names one. */
export function importFormOf(query: URLSearchParams): ImportForm | undefined {
  return (['raw', 'url', 'inline', 'sheet'] as const).find((form) => query.has(form));
}

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/**
 * Prints a value as a JavaScript literal that is safe anywhere, even inside a `<script>`. It also
 * escapes source map comments, so that no tool takes one in a string for the module's own.
 */
export function literal(value: unknown): string {
  return JSON.stringify(value).replace(
    /<(?=\/|!--)|[\u2028\u2029]|\/(?=[*/][#@] source)/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function objectLiteral(entries: [key: string, code: string][]): string {
  // `__proto__` is written as a computed key, since a plain one would set the prototype.
  const properties = entries.map(
    ([key, code]) => `${key === '__proto__' ? `[${literal(key)}]` : literal(key)}: ${code}`,
  );
  return `{${properties.join(', ')}}`;
}

function classesLiteral(
  classes: Record<string, string>,
  toCode: (value: string) => string,
): string {
  return objectLiteral(Object.entries(classes).map(([name, value]) => [name, toCode(value)]));
}

export interface ExportOptions {
  exportMode?: ExportMode;
  /** False where the output is older than ES2022, which first allows `export { a as "b-c" }`. */
  canQuoteNames?: boolean;
}

/** Maps each name that gets a named export to its spelling after `as`, quoted if necessary. */
export function namedExports(
  names: string[],
  { exportMode = 'both', canQuoteNames = true }: ExportOptions,
): Map<string, string> {
  const isExported = (name: string): boolean =>
    exportMode !== 'default' &&
    (name !== 'default' || exportMode === 'named') &&
    (canQuoteNames || IDENTIFIER.test(name));
  return new Map(
    names.filter(isExported).map((name) => [name, IDENTIFIER.test(name) ? name : literal(name)]),
  );
}

/**
 * Prints a CSS Module's exports. Each name is a constant of its own, so that a bundler can drop
 * those that nobody imports.
 */
export function classExports(
  classes: Record<string, string>,
  options: ExportOptions,
  toCode: (value: string) => string = literal,
): string {
  const names = Object.keys(classes);
  const locals = new Map(names.map((name, index) => [name, `_${index}`]));
  const exported = [...namedExports(names, options)].map(
    ([name, spelling]) => `${locals.get(name)} as ${spelling}`,
  );
  return [
    names.length > 0 &&
      `const ${names.map((name) => `${locals.get(name)} = ${toCode(classes[name]!)}`).join(', ')};`,
    `export { ${exported.join(', ')} };`,
    options.exportMode !== 'named' && `export default ${objectLiteral([...locals])};`,
  ]
    .filter(Boolean)
    .join('\n');
}

/**
 * Prints the `define(…)` call that registers a sheet with the runtime's `sheets`. `css` and
 * `imports` are JavaScript expressions.
 */
export function defineCall(
  { id, classes, attributes, path, hash }: Omit<SheetRecord, 'css'>,
  css: string,
  imports: string[],
  toCode: (value: string) => string = literal,
): string {
  const fields: [string, string | undefined][] = [
    ['id', literal(id)],
    ['css', css],
    [
      'classes',
      classes && Object.keys(classes).length > 0 ? classesLiteral(classes, toCode) : undefined,
    ],
    ['attributes', attributes && literal(attributes)],
    ['path', path && literal(path)],
    ['hash', hash && literal(hash)],
  ];
  const record = fields
    .flatMap(([name, code]) => (code === undefined ? [] : `${name}: ${code}`))
    .join(', ');
  return `define({ ${record} }${imports.length > 0 ? `, [${imports.join(', ')}]` : ''})`;
}

export interface SheetModule extends ExportOptions {
  form: 'apply' | 'sheet';
  /** The specifier of the runtime. */
  runtime: string;
  record: SheetRecord;
  /** Specifiers of the `?sheet` modules of the sheets that it composes from. */
  imports: string[];
  isScoped: boolean;
  /** The name of a constant that holds the CSS, to be used in place of `record.css`. */
  cssName?: string;
}

/** Prints the JavaScript module for a stylesheet, for servers that send modules one by one. */
export function sheetModule({
  form,
  runtime,
  record,
  imports,
  isScoped,
  cssName,
  ...options
}: SheetModule): string {
  const call = defineCall(
    record,
    cssName ?? literal(record.css),
    imports.map((_, index) => `import${index}`),
  );
  return [
    `import { sheets } from ${literal(runtime)};`,
    ...imports.map((specifier, index) => `import import${index} from ${literal(specifier)};`),
    form === 'sheet' ? `export default sheets.${call};` : `sheets.use(sheets.${call});`,
    form === 'apply' && isScoped ? classExports(record.classes ?? {}, options) : '',
  ].join('\n');
}
