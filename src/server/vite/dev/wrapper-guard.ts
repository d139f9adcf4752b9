import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Environment, ResolvedConfig } from 'vite';
import { Access, denyMatcher } from '../../store/access.ts';
import { splitId, type StyleRequest } from '../requests.ts';

/**
 * Decides which wrappers and companions may be served, since any client can request one by its id.
 */
export class WrapperGuard {
  readonly access: Access;
  /** The stylesheets that served modules import. They may lie outside `server.fs.allow`. */
  readonly #imported = new Set<string>();

  constructor({ server: { fs } }: ResolvedConfig) {
    this.access = new Access(!fs.strict || fs.allow, denyMatcher(fs.deny));
  }

  /**
   * Records that a module imports a stylesheet, which permits it from then on. Returns false if a
   * browser requests a plugin-supplied stylesheet directly, which is left to Vite's own checks.
   */
  noteImport(
    wrapper: StyleRequest,
    importer: string | undefined,
    { config }: Environment,
  ): boolean {
    // A request with no importer is resolved as if from index.html.
    const isDirect = config.consumer === 'client' && (!importer || importer.endsWith('.html'));
    if (!isDirect) this.#imported.add(wrapper.id);
    return !isDirect || wrapper.kind !== 'hosted';
  }

  isImported(id: string): boolean {
    return this.#imported.has(id);
  }

  /**
   * Like `permits`, but also allows any style block of an allowed file. A page that another server
   * has rendered may link one before any module imports it.
   */
  permitsCompanion(request: StyleRequest): boolean {
    const [file] = splitId(request.id);
    return (
      this.permits(request) ||
      (path.isAbsolute(file) && existsSync(file) && this.access.permits(file))
    );
  }

  permits({ kind, id }: StyleRequest): boolean {
    return this.#imported.has(id) || (kind !== 'hosted' && this.access.permits(id));
  }
}
