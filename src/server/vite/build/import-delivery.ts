import MagicString from 'magic-string';
import type { Sheet } from '../../compile/link/link.ts';
import { configError } from '../options.ts';
import type { Carrier, ChunkEdit, OutputParts } from './delivery.ts';
import { cssNameOf, type EmittedCss, stemOf } from './files.ts';
import type { Chunk, Group, ChunkPlan } from './plan.ts';
import { type ImportStatement, importCode } from './statements.ts';

/** The first of a chunk's imports that brings a sheet which has to follow this one. */
export function importAfter(
  sheet: Sheet,
  edit: ChunkEdit,
  plan: ChunkPlan,
): ImportStatement | undefined {
  const rank = plan.rankOf(sheet);
  return edit.imports().find(({ file }) => {
    const chunk = plan.hollow.has(file) ? undefined : plan.chunkNamed(file);
    const last = chunk && plan.sheetsOf(...plan.reach(chunk)).at(-1);
    return last && plan.rankOf(last) > rank;
  });
}

/** Each chunk imports its CSS files, and the consumer's bundler takes it from there. */
export class ImportDelivery implements Carrier {
  readonly #parts: OutputParts;
  readonly #files = new Map<Group, EmittedCss>();

  constructor(parts: OutputParts) {
    this.#parts = parts;
    const { plan, files, config } = parts;
    const page = plan.entries.find(({ facadeModuleId }) => facadeModuleId?.endsWith('.html'));
    if (page) {
      throw configError(
        `delivery "import" is for code that another bundler reads, but ${page.facadeModuleId} is a page. Use 'link' or 'js'.`,
      );
    }
    const { lib } = config.build;
    const whole = `${(lib && lib.cssFileName) || 'style'}.css`;
    const isTaken = [...plan.hollow.values()].some(
      ({ isEntry, name }) => isEntry && cssNameOf(name) === whole,
    );
    if (plan.order.length > 0 && !isTaken) files.emit(plan.order, { fileName: whole });

    const composed = new Set(plan.order.flatMap(({ imports }) => imports));
    for (const group of plan.groups((sheet) => composed.has(sheet))) {
      const [first] = group.sheets as [Sheet];
      const isShared = group.users.length > 1 || composed.has(first);
      const name = isShared ? `${stemOf(first)}.css` : cssNameOf(group.users[0]!.name);
      // Rolldown would let the two overwrite each other.
      const freeName = name === whole ? name.replace(/css$/, 'part.css') : name;
      this.#files.set(group, files.emit(group.sheets, { name: freeName }));
    }
  }

  render(edit: ChunkEdit): void {
    const { plan, format, config } = this.#parts;
    for (const [{ sheets, users }, file] of this.#files) {
      if (!users.includes(edit.chunk)) continue;
      // Outside library mode, Vite would also link the file before each `import()`.
      if (config.build.lib) edit.needs(file);
      const code = importCode(format, edit.chunk.fileName, file.fileName);
      const next = importAfter(sheets[0]!, edit, plan);
      const last = edit.imports().at(-1);
      if (next) edit.code.appendLeft(next.start, `${code}\n`);
      else if (last) edit.code.appendLeft(last.end, `\n${code}`);
      else edit.before.push(code);
    }
  }

  /** Vite makes a file of virtual CSS that its plugin fills in only now. */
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
}
