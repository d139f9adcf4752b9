import type { Sheet } from '../../compile/link/link.ts';
import type { ExportMode } from '../../compile/settings.ts';
import { classExports, literal, sheetModule } from '../../emit/sheet-module.ts';
import type { PublishedSheet } from '../../http/catalog.ts';
import { inlineCss, recordOf } from '../../http/page-module.ts';
import { linkedWrapper, type Wrapper } from '../requests.ts';
import { CLIENT_SPECIFIER } from '../runtime.ts';
import { wrapperId } from './ids.ts';

export interface WrapperOptions {
  exportMode?: ExportMode;
  /** False on a server, where an import gives class names and applies nothing. */
  applies: boolean;
  attributes?: Record<string, string>;
  /** False keeps the runtime from asking the server for new versions. */
  isLive?: boolean;
}

/** Vite's name for the constant with a stylesheet's text. Plugins and frameworks look for it. */
const CSS_NAME = '__vite__css';
export const cssConstant = (css: string): string => `const ${CSS_NAME} = ${literal(css)}\n`;

/** Returns the JavaScript module for one form of importing a sheet. */
export function wrapperCode(
  { form }: Wrapper,
  sheet: Sheet,
  published: PublishedSheet,
  { exportMode, applies, attributes, isLive = true }: WrapperOptions,
): string {
  if (form === 'url') return `export default ${literal(published.complete().url)};`;
  if (form === 'inline') return `export default ${literal(inlineCss(published))};`;
  const { isScoped, classes } = published;
  if (form === 'apply' && !applies)
    return isScoped ? classExports(classes, { exportMode }) : 'export {};';
  const record = { ...recordOf(published), attributes, ...(!isLive && { path: undefined }) };
  const code = sheetModule({
    form,
    runtime: CLIENT_SPECIFIER,
    record,
    cssName: CSS_NAME,
    imports: sheet.imports.map(({ source }) => wrapperId(linkedWrapper(source))),
    isScoped,
    exportMode,
  });
  return `${cssConstant(record.css)}\n${code}`;
}
