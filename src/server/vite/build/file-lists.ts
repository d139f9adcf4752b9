import type { Rollup } from 'vite';
import { shortHash } from '../../compile/support/hash.ts';
import { literal } from '../../emit/sheet-module.ts';
import type { Chunk } from './chunks.ts';
import type { OutputParts } from './delivery.ts';
import { addToImportMap, mappedUrl, removeViteCss } from './import-map.ts';
import type { LinkedFile } from './link-layout.ts';
import type { LinkedFiles } from './linked-files.ts';
import { urlCode } from './urls.ts';

const MAP_COMMENT = /(?=\n\/\/# sourceMappingURL=\S*\s*$)|$/;
/**
 * Matches the hash at the end of a CSS file's name. The bundler's `[hash]` has 8 characters by
 * default.
 */
const HASH_AT_END = /[\w-]{8}(?=\.css$)/;

/**
 * Lets a chunk's code list CSS files, though those are named only after the chunk is hashed. The
 * code calls a function, which `write` appends to the chunk once the names are known.
 */
export class FileLists {
  readonly #parts: OutputParts;
  readonly #linked: LinkedFiles;
  /** Holds each chunk's lists of files, by the name of the function that will return the list. */
  readonly #lists = new Map<Chunk, Map<string, LinkedFile[]>>();
  /** Maps each file's `mappedUrl` to its name. It is empty without `build.chunkImportMap`. */
  readonly #mapped = new Map<string, string>();

  constructor(parts: OutputParts, linked: LinkedFiles) {
    this.#parts = parts;
    this.#linked = linked;
  }

  /** Returns JavaScript for an array of strings, each of which identifies one file's URL. */
  codeFor(chunk: Chunk, kind: string, files: LinkedFile[]): string {
    if (files.length === 0) return '[]';
    // Make the name unique to this build and chunk, since in an iife's file the function is a
    // global.
    const name = `__styleroots_${kind}_${shortHash(this.#parts.modules.channel + chunk.name)}`;
    this.#lists.set(chunk, (this.#lists.get(chunk) ?? new Map()).set(name, files));
    return `${name}()`;
  }

  /**
   * Returns a hash of the CSS files that the chunk will name, in its own lists and in Vite's
   * preload lists. Their names are added after the chunk is hashed, so this hashes what they depend
   * on.
   */
  hashOf(chunk: Chunk): string {
    const targets = this.#parts.plan.chunks.named(chunk.dynamicImports);
    const lists = [
      ...(this.#lists.get(chunk)?.values() ?? []),
      ...targets.map((target) => this.#linked.preloadedFor(target)),
    ];
    const nameOf = (file: LinkedFile): string =>
      this.#mappedUrl(file) ?? this.#linked.identityOf(file);
    return lists.map((files) => shortHash(files.map(nameOf).join())).join();
  }

  /**
   * Appends the lists to their chunks, and updates the import map. The files must be named by now.
   */
  write(bundle: Rollup.OutputBundle): void {
    for (const file of this.#linked.layout.files) {
      const [url, fileName] = [this.#mappedUrl(file), this.#linked.fileNameOf(file)];
      if (url && fileName) this.#mapped.set(url, fileName);
    }
    if (this.#mapped.size > 0) addToImportMap(bundle, this.#parts.config, this.#mapped);
    for (const output of Object.values(bundle)) {
      if (output.type !== 'chunk') continue;
      const chunk = this.#parts.plan.chunkNamed(output.preliminaryFileName)!;
      // Declare the functions at the end of the code, where they shift no line of the source map.
      for (const [name, files] of this.#lists.get(chunk) ?? []) {
        const written = files.filter((file) => this.#linked.fileNameOf(file));
        const declaration = `\nfunction ${name}(){return ${this.#listCode(written, output.fileName)}}`;
        output.code = output.code.replace(MAP_COMMENT, () => declaration);
      }
    }
  }

  /** Removes Vite's replaced CSS files from the import map. Call it after Vite has added them. */
  mendImportMap(bundle: Rollup.OutputBundle): void {
    if (this.#parts.config.build.chunkImportMap)
      removeViteCss(bundle, this.#parts.config, this.#mapped);
  }

  #mappedUrl({ sheets: pieces, holders }: LinkedFile): string | undefined {
    const { config, format } = this.#parts;
    if (!config.build.chunkImportMap || format !== 'es') return undefined;
    return mappedUrl(
      holders[0]!.name,
      pieces.map(({ sheet, ids }) => sheet?.source.id ?? ids[0]!),
      config,
    );
  }

  /**
   * Returns JavaScript for one list. It holds only the files' hashes, which are short and unique,
   * unless their URLs may lack a hash; then it holds whole URLs.
   */
  #listCode(files: LinkedFile[], host: string): string {
    const { config, files: output } = this.#parts;
    if (this.#mapped.size > 0)
      return `${literal(files.map((file) => this.#mappedUrl(file)))}.map(function(u){return import.meta.resolve(u)})`;
    const names = files.map((file) => this.#linked.fileNameOf(file)!);
    if (names.length > 0 && output.namesEndInHash && !config.experimental.renderBuiltUrl)
      return `${literal(names.map((name) => HASH_AT_END.exec(name)![0]).join())}.split(",")`;
    return urlsCode(names, host, this.#parts);
  }
}

/** Returns JavaScript for the absolute URLs of these files, for use in the script `host`. */
export function urlsCode(fileNames: string[], host: string, { files }: OutputParts): string {
  const urls = fileNames.map((fileName) =>
    urlCode(files.urls.inScript({ fileName, type: 'asset' }, host)),
  );
  return `[${urls.join()}].map(function(u){return new URL(u,document.baseURI).href})`;
}
