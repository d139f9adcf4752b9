import MagicString from 'magic-string';
import type { Rollup } from 'vite';
import { once } from '../../compile/support/lazy.ts';
import { withImports } from '../../compile/link/link.ts';
import type { PluginOptions } from '../options.ts';
import {
  type CssDelivery,
  type ChunkEdit,
  deliveryFor,
  isModular,
  type OutputParts,
} from './delivery.ts';
import { cssNameOf, entryNameOf, type OutputFiles } from './files.ts';
import { ImportDelivery } from './import-delivery.ts';
import { JsDelivery } from './js-delivery.ts';
import { LinkDelivery } from './link-delivery.ts';
import type { CssEntry } from './manifest.ts';
import { type MarkerKind, replaceMarkers } from './markers.ts';
import type { SheetModules } from './modules.ts';
import type { Chunk } from './chunks.ts';
import { ChunkPlan } from './plan.ts';
import { Prelude, RUNTIME } from './prelude.ts';
import { setupEnd } from './runtime-setup.ts';
import { importStatements, prologueEnd } from './statements.ts';
import { urlCode } from './urls.ts';

export interface OutputSetup {
  modules: SheetModules;
  files: OutputFiles;
  options: PluginOptions;
  format: string;
  /**
   * True if `styleroots/client` loads as `PRELUDE_MODULE`, so that `Prelude` must add the runtime.
   */
  hasPrelude: boolean;
}

/** Renders the stylesheets of one output, once the bundler has settled its chunks. */
export class Output {
  /** Holds the manifest fields of each entry that is a stylesheet, by the name of its CSS file. */
  readonly cssEntries = new Map<string, CssEntry>();
  readonly delivery: CssDelivery | undefined;
  readonly #modules: SheetModules;
  readonly #parts: OutputParts;
  readonly #prelude: Prelude;
  readonly #neededFiles = new Map<string, Record<'importedCss' | 'importedAssets', Set<string>>>();

  constructor(context: Rollup.PluginContext, chunks: Record<string, Chunk>, setup: OutputSetup) {
    const { modules, files, options, format, hasPrelude } = setup;
    const { config } = context.environment;
    const kind = deliveryFor(format, config, options);
    const plan = new ChunkPlan(chunks, modules, kind === 'js' || !isModular(format));
    const warn = (message: string): void => context.warn(message);
    const parts = (this.#parts = { config, format, options, modules, plan, files, warn });
    this.#modules = modules;
    this.#prelude = new Prelude(parts, hasPrelude);

    for (const chunk of plan.styleOnly.values()) {
      const sheet = plan.entrySheetOf(chunk);
      if (!sheet) continue;
      const { fileName, assets } = files.emitComplete(sheet, cssNameOf(chunk.name));
      this.cssEntries.set(fileName, {
        name: entryNameOf(chunk.name),
        names: [cssNameOf(chunk.name)],
        assets,
      });
    }
    if (kind === 'js') this.delivery = new JsDelivery(parts, this.#prelude);
    else if (kind === 'import') this.delivery = new ImportDelivery(parts);
    // A server's build applies no CSS. It writes files only with `emitAssets`, for frameworks that
    // link them.
    else if (config.build.emitAssets && !config.isWorker) this.delivery = new LinkDelivery(parts);
  }

  renderChunk(context: Rollup.PluginContext, source: string, rendered: Chunk): MagicString {
    const { plan, files, format } = this.#parts;
    const chunk = plan.chunkNamed(rendered.fileName)!;
    const [importedCss, importedAssets] = [new Set<string>(), new Set<string>()];
    this.#neededFiles.set(chunk.fileName, { importedCss, importedAssets });
    const edit: ChunkEdit = {
      chunk,
      code: new MagicString(source),
      before: [],
      after: [],
      imports: once(() => importStatements(context, source, chunk)),
      setupEnd: () => setupEnd(context, source),
      needs({ fileName, assets }) {
        importedCss.add(fileName);
        for (const asset of assets) importedAssets.add(asset);
      },
      textCode: (text) => files.textCode(text, chunk.fileName, (name) => importedAssets.add(name)),
    };
    const { code, before, after } = edit;
    if (plan.styleOnly.has(chunk.fileName)) return code;

    if (chunk.imports.some((name) => plan.styleOnly.has(name))) {
      for (const { file, start, end } of edit.imports())
        if (plan.styleOnly.has(file)) code.update(start, end, ' ');
    }
    this.#prelude.render(edit);
    this.delivery?.render(edit);
    this.#modules.groups.render(edit, (sheet) => files.cssOf([sheet]));
    replaceMarkers(code, (kind, value) => this.#codeFor(kind, value, edit, importedAssets));
    if (!isModular(format)) return code;
    const start = prologueEnd(source);
    if (before.length > 0)
      code.prependLeft(start, `${start > 0 ? '\n' : ''}${before.join('\n')}\n`);
    if (after.length > 0) code.append(`\n;${after.join('\n')}\n`);
    return code;
  }

  /**
   * Adds the files that a rendered chunk needs to its `viteMetadata`. Vite 7 does not have that yet
   * when `renderChunk` above runs.
   */
  announceNeeds({ fileName, viteMetadata }: Chunk): void {
    for (const list of ['importedCss', 'importedAssets'] as const)
      for (const name of this.#neededFiles.get(fileName)![list]) viteMetadata![list].add(name);
  }

  /** Removes the style-only chunks from the bundle, and lets the delivery finish. */
  finish(bundle: Rollup.OutputBundle): void {
    const { styleOnly } = this.#parts.plan;
    const chunks = Object.values(bundle).filter((file) => file.type === 'chunk');
    const gone = chunks
      .filter((each) => styleOnly.has(each.preliminaryFileName))
      .map((each) => each.fileName);
    for (const chunk of chunks)
      if (chunk.imports.some((name) => gone.includes(name)))
        chunk.imports = chunk.imports.filter((name) => !gone.includes(name));
    for (const fileName of gone) {
      delete bundle[fileName];
      delete bundle[`${fileName}.map`];
    }
    this.delivery?.finish?.(bundle);
  }

  #codeFor(kind: MarkerKind, value: string, edit: ChunkEdit, assets: Set<string>): string {
    const { files } = this.#parts;
    const { chunk, before, after, textCode } = edit;
    switch (kind) {
      case 'text':
        return textCode(value);
      case 'css':
        return textCode(files.cssOf([this.#modules.sheetOf(value)]));
      case 'inline':
        return textCode(files.cssOf(withImports([this.#modules.sheetOf(value)])));
      case 'url': {
        const file = files.emitComplete(this.#modules.sheetOf(value));
        for (const name of [...file.assets, file.fileName]) assets.add(name);
        return urlCode(
          files.urls.inScript({ fileName: file.fileName, type: 'asset' }, chunk.fileName),
        );
      }
      case 'links':
        return this.delivery instanceof LinkDelivery
          ? this.delivery.linksCode(chunk)
          : '{ files: [] }';
      case 'runtime':
        return `${RUNTIME}.${value}`;
      // `start` and `end` stand inside an iife's or umd's function. That ends in a `return`, so the
      // code that runs after it goes into a `finally`.
      case 'start':
        return [...before, ...(after.length > 0 ? ['try {'] : [])].join('\n');
      case 'end':
        return after.length > 0 ? `} finally {\n${after.join('\n')}\n}` : '';
    }
  }
}
