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
}

export function wrapperCode(
  { form }: Wrapper,
  sheet: Sheet,
  published: PublishedSheet,
  { exportMode, applies, attributes }: WrapperOptions,
): string {
  if (form === 'url') return `export default ${literal(published.complete().url)};`;
  if (form === 'inline') return `export default ${literal(inlineCss(published))};`;
  const { isScoped, classes } = published;
  if (form === 'apply' && !applies)
    return isScoped ? classExports(classes, { exportMode }) : 'export {};';
  return sheetModule({
    form,
    runtime: CLIENT_SPECIFIER,
    record: { ...recordOf(published), attributes },
    imports: sheet.imports.map(({ source }) => wrapperId(linkedWrapper(source))),
    isScoped,
    exportMode,
  });
}
