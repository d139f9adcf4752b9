import { shortHash } from '../../compile/support/hash.ts';
import { literal } from '../../emit/sheet-module.ts';
import { specifierBetween } from '../../emit/specifier.ts';
import { CLIENT_ID, CLIENT_SPECIFIER, clientModule, readBundle } from '../runtime.ts';
import { type ChunkEdit, isModular, type OutputParts } from './delivery.ts';
import { receiveCode } from './channel.ts';
import { marker } from './markers.ts';
import type { Chunk } from './chunks.ts';
import { readPackageJson } from './library-css.ts';

/** The variable that holds the runtime's exports in a chunk. */
export const RUNTIME = '__styleroots';

const EXPORTS = ['configure', 'sheetFromText', 'sheetFromUrl', 'sheets', 'sheetsIn', 'styleRoots'];

/** The code of `styleroots/client` where `Prelude` adds the runtime: a marker for each export. */
export const PRELUDE_MODULE = EXPORTS.map(
  (name) => `export const ${name} = ${marker('runtime', name)};`,
).join('\n');

/**
 * Returns the code of `styleroots/client` in an app with links. It is bundled like any module, and
 * only if the app imports it.
 */
export const linkRuntimeModule = (
  channel: string,
): string => `export * from ${literal(clientModule('index.js'))};
import { sheets } from ${literal(clientModule('index.js'))};
import { applyCarried, connectFiles } from ${literal(clientModule('carried.js'))};
if (globalThis.document) {
  connectFiles(${marker('links')});
  ${receiveCode(channel, 'applyCarried')}
}`;

function dependsOnStyleroots(root: string): boolean {
  const { dependencies, peerDependencies } = readPackageJson(root);
  return 'styleroots' in { ...dependencies, ...peerDependencies };
}

/**
 * Adds the runtime, or an import of it, to the start of the chunks that need it. The runtime stays
 * out of the module graph, because a library's outputs share that: one may import the runtime while
 * another contains it.
 */
export class Prelude {
  /**
   * True if the output imports the app's `styleroots/client`, so that both share one `styleRoots`.
   */
  readonly isExternal: boolean;
  readonly #parts: OutputParts;
  readonly #chunksWithRuntime = new Set<Chunk>();
  #fileName?: string;

  constructor(parts: OutputParts, holdsRuntime: boolean) {
    const { config, format, plan } = parts;
    this.#parts = parts;
    const isLeftExternal = plan.chunks.all.some(({ imports }) =>
      imports.includes(CLIENT_SPECIFIER),
    );
    this.isExternal =
      isModular(format) &&
      (isLeftExternal || (!!config.build.lib && dependsOnStyleroots(config.root)));
    if (!holdsRuntime) return;
    for (const chunk of plan.chunks.all) if (CLIENT_ID in chunk.modules) this.addUser(chunk);
  }

  addUser(chunk: Chunk): void {
    this.#chunksWithRuntime.add(chunk);
  }

  importCode(specifier = CLIENT_SPECIFIER): string {
    return this.#parts.format === 'es'
      ? `import * as ${RUNTIME} from ${literal(specifier)};`
      : `const ${RUNTIME} = require(${literal(specifier)});`;
  }

  render({ chunk, before }: ChunkEdit): void {
    if (!this.#chunksWithRuntime.has(chunk)) return;
    const { format, files } = this.#parts;
    const inline = (): string => `var ${RUNTIME};${readBundle('client.inline.js')}`;
    if (this.isExternal) before.push(this.importCode());
    else if (this.#chunksWithRuntime.size === 1 || !isModular(format)) before.push(inline());
    else {
      const source =
        format === 'es' ? readBundle('client.js') : `${inline()}module.exports = ${RUNTIME};\n`;
      // Name the file here, since a library's `assetFileNames` often gives every asset a CSS name.
      const [sibling] = this.#chunksWithRuntime;
      this.#fileName ??= files.emitBeside(sibling!, `styleroots-${shortHash(source)}`, source);
      before.push(this.importCode(specifierBetween(chunk.fileName, this.#fileName)));
    }
  }
}
