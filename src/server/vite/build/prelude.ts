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

/** `styleroots/client` where the prelude brings the runtime. */
export const PRELUDE_MODULE = EXPORTS.map(
  (name) => `export const ${name} = ${marker('runtime', name)};`,
).join('\n');

/** `styleroots/client` in an app with links. It is bundled like any module, and only if imported. */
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
 * Puts the runtime before the chunks that need it. It stays out of the module graph, which a
 * library's outputs share: one may import it while another has it inside.
 */
export class Prelude {
  /** The app that uses this library brings the runtime, so that one `styleRoots` rules both. */
  readonly isExternal: boolean;
  readonly #parts: OutputParts;
  readonly #users = new Set<Chunk>();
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
    this.#users.add(chunk);
  }

  importCode(specifier = CLIENT_SPECIFIER): string {
    return this.#parts.format === 'es'
      ? `import * as ${RUNTIME} from ${literal(specifier)};`
      : `const ${RUNTIME} = require(${literal(specifier)});`;
  }

  render({ chunk, before }: ChunkEdit): void {
    if (!this.#users.has(chunk)) return;
    const { format, files } = this.#parts;
    const inline = (): string => `var ${RUNTIME};${readBundle('client.inline.js')}`;
    if (this.isExternal) before.push(this.importCode());
    else if (this.#users.size === 1 || !isModular(format)) before.push(inline());
    else {
      const source =
        format === 'es' ? readBundle('client.js') : `${inline()}module.exports = ${RUNTIME};\n`;
      // Not by `assetFileNames`, which in libraries often gives every asset a name for CSS.
      const [sibling] = this.#users;
      this.#fileName ??= files.emitBeside(sibling!, `styleroots-${shortHash(source)}`, source);
      before.push(this.importCode(specifierBetween(chunk.fileName, this.#fileName)));
    }
  }
}
