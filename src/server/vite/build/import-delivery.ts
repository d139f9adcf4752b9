import MagicString from 'magic-string';
import { areEqual, type CssFile, invert } from '../../cascade/files.ts';
import type { Sheet } from '../../compile/link/link.ts';
import { configError } from '../options.ts';
import { type Chunk, isPage } from './chunks.ts';
import type { ChunkEdit, CssDelivery, OutputParts } from './delivery.ts';
import { cssNameOf, type EmittedCss, stemOf } from './files.ts';
import { ImportPositions } from './import-positions.ts';
import { emitLibraryCss, viteLibraryName } from './library-css.ts';
import { importCode } from './statements.ts';

/**
 * Implements `delivery: 'import'`: each chunk imports its CSS files, for the consumer's bundler.
 */
export class ImportDelivery implements CssDelivery {
  readonly #parts: OutputParts;
  readonly #positions: ImportPositions;
  readonly #files = new Map<CssFile<Chunk, Sheet>, EmittedCss>();
  readonly #filesOf: Map<Chunk, CssFile<Chunk, Sheet>[]>;

  constructor(parts: OutputParts) {
    const { plan, files } = (this.#parts = parts);
    this.#positions = new ImportPositions(plan);
    const page = plan.chunks.entries.find(isPage);
    if (page) {
      throw configError(
        `delivery "import" is for code that another bundler reads, but ${page.facadeModuleId} is a page. Use 'link' or 'js'.`,
      );
    }
    const composed = new Set(plan.ranks.order.flatMap(({ imports }) => imports));
    const planned = plan.files((sheet) => composed.has(sheet));
    const nameOf = ({ sheets: [first], holders }: CssFile<Chunk, Sheet>): string =>
      holders.length > 1 || composed.has(first!)
        ? `${stemOf(first!)}.css`
        : cssNameOf(holders[0]!.name);
    const [only] = planned.length === 1 ? planned : [];
    const taken = this.#emitWhole(
      only && areEqual(only.sheets, plan.ranks.order) ? nameOf(only) : undefined,
    );
    for (const file of planned) {
      // Rename a file whose name `#emitWhole` has taken, or Rolldown would overwrite one with the
      // other.
      const name = nameOf(file).replace(/css$/, taken.includes(nameOf(file)) ? 'part.css' : 'css');
      this.#files.set(file, files.emit(file.sheets, { name }));
    }
    this.#filesOf = invert(planned.map((file): [typeof file, Chunk[]] => [file, file.holders]));
  }

  render(edit: ChunkEdit): void {
    const { format, config } = this.#parts;
    for (const planned of this.#filesOf.get(edit.chunk) ?? []) {
      const file = this.#files.get(planned)!;
      // List the file only in library mode. In an app, Vite would also link it before each
      // `import()`.
      if (config.build.lib) edit.needs(file);
      const code = importCode(format, edit.chunk.fileName, file.fileName);
      const next = this.#positions.importAfter(planned.sheets[0]!, edit);
      const last = edit.imports().at(-1);
      if (next) edit.code.appendLeft(next.start, `${code}\n`);
      else if (last) edit.code.appendLeft(last.end, `\n${code}`);
      else edit.before.push(code);
    }
  }

  /**
   * Imports the files that Vite has made of virtual CSS, whose plugin fills it in only at this
   * stage.
   */
  renderLate(code: string, chunk: Chunk): MagicString {
    const { modules, format } = this.#parts;
    const edited = new MagicString(code);
    if (!Object.keys(chunk.modules).some((id) => modules.roleOf(id)?.form === 'blank'))
      return edited;
    const own = new Set([...this.#files.values()].map(({ fileName }) => fileName));
    for (const name of chunk.viteMetadata!.importedCss)
      if (!own.has(name)) edited.append(`\n${importCode(format, chunk.fileName, name)}`);
    return edited;
  }

  /**
   * Emits all the CSS in one file, both as `style.css` and under Vite's name for it, and returns
   * the names that it has taken. `onlyName` names a chunk's file that holds all the CSS too, so
   * that no second file is emitted under that name.
   */
  #emitWhole(onlyName: string | undefined): string[] {
    const { plan, files, config } = this.#parts;
    const { order } = plan.ranks;
    const { lib } = config.build;
    const entryChunks = [...plan.styleOnly.values()].filter(({ isEntry }) => isEntry);
    const isFree = (name = ''): boolean =>
      order.length > 0 && !entryChunks.some((each) => cssNameOf(each.name) === name);
    const own = `${(lib && lib.cssFileName) || 'style'}.css`;
    const viteName = viteLibraryName(this.#parts);
    if (isFree(own)) files.emit(order, { fileName: own });
    const wantsViteName = viteName && isFree(viteName) && files.patternFor(viteName) !== own;
    const [copy] = wantsViteName ? emitLibraryCss(this.#parts, order, onlyName) : [];
    return copy ? [own, viteName!] : [own];
  }
}
