import type { SheetRecord } from '../../shared/record.ts';
import { CLIENT_ROUTE } from '../../shared/urls.ts';
import { shortHash } from '../compile/support/hash.ts';
import { joinCss } from '../compile/link/join.ts';
import { withImports } from '../compile/link/link.ts';
import type { ExportMode } from '../compile/settings.ts';
import { type ImportForm, literal, sheetModule } from '../emit/sheet-module.ts';
import type { Found, PublishedSheet } from './catalog.ts';

export interface PageModuleOptions {
  base: string;
  isLive: boolean;
  exportMode?: ExportMode;
}

export function recordOf({
  id,
  css,
  mapComment,
  classes,
  path,
  hash,
}: PublishedSheet): SheetRecord {
  return { id, css: css + mapComment, classes, path, hash };
}

export function inlineCss(sheet: PublishedSheet): string {
  return joinCss(withImports([sheet]));
}

/**
 * Returns the JavaScript that a page with no bundler gets when it imports a stylesheet. `sheet` is
 * undefined while the stylesheet is broken. The module then has the last good CSS, if there is any,
 * and the live client is told of the error when it watches the sheet.
 */
export function pageModule(
  found: Found,
  sheet: PublishedSheet | undefined,
  form: ImportForm,
  options: PageModuleOptions,
): string | undefined {
  const { base, isLive, exportMode } = options;
  const runtime = base + CLIENT_ROUTE;
  const shown = sheet ?? found.lastGood();
  if (form === 'url') return `export default ${literal(shown?.complete().url ?? found.path)};\n`;
  if (form === 'inline' || form === 'raw') {
    const text = form === 'raw' ? found.raw() : shown ? inlineCss(shown) : '';
    if (text === undefined) return undefined;
    const watch = `import { watchText } from ${literal(runtime)};\nwatchText(${literal(`${found.path}?${form}`)}, "${shortHash(text)}");\n`;
    return `${isLive ? watch : ''}export default ${literal(text)};\n`;
  }
  const record = shown ? recordOf(shown) : { id: found.id, css: '', path: found.path };
  return sheetModule({
    form,
    runtime,
    record: { ...record, hash: isLive ? shown?.hash : undefined },
    imports: shown?.imports.map((each) => `${each.path}?sheet`) ?? [],
    isScoped: found.isScoped,
    exportMode,
  });
}
