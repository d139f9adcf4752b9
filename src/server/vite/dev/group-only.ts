import type { DevEnvironment, EnvironmentModuleNode, ViteDevServer } from 'vite';
import { inFull } from '../../cascade/cascade.ts';
import { companionId } from '../companions.ts';
import type { StyleRequest } from '../requests.ts';
import { ImportGraph } from './graph.ts';

interface Served {
  environment: DevEnvironment;
  request: StyleRequest;
  wasGroupOnly: boolean;
}

/** Knows which sheets servers import only through groups. Those have no place in a first paint. */
export class GroupOnlySheets {
  /** A framework may render with one Vite server, and serve the browser with another. */
  readonly servers = new Set<ViteDevServer>();
  readonly #served = new Map<EnvironmentModuleNode, Served>();

  /** False for a sheet that no group is known to have: Vite may not have read its importers yet. */
  has(request: StyleRequest): boolean {
    const id = companionId(request);
    const graphs = [...this.servers]
      .flatMap((server) => Object.values(server.environments))
      .filter(({ config }) => config.consumer === 'server')
      .map((environment) => ImportGraph.of(environment));
    const isInGroup = (graph: ImportGraph): boolean =>
      graph.groupScripts.some((script) => inFull(graph.groupModules(script)).includes(id));
    return (
      graphs.some(isInGroup) &&
      graphs.every((graph) => graph.entriesAbove(graph.importersOf(id)).length === 0)
    );
  }

  /** As `has`, for a companion that is being loaded. It is loaded again when the answer changes. */
  decideFor(id: string, environment: DevEnvironment, request: StyleRequest): boolean {
    const wasGroupOnly = this.has(request);
    const module = environment.moduleGraph.getModuleById(id);
    if (module) this.#served.set(module, { environment, request, wasGroupOnly });
    return wasGroupOnly;
  }

  /** To be called when imports have changed. */
  refresh(): void {
    for (const [module, { environment, request, wasGroupOnly }] of this.#served) {
      if (this.has(request) === wasGroupOnly) continue;
      this.#served.delete(module);
      environment.moduleGraph.invalidateModule(module);
    }
  }

  forget(server: ViteDevServer): void {
    this.servers.delete(server);
    const environments = Object.values(server.environments);
    for (const [module, { environment }] of this.#served)
      if (environments.includes(environment)) this.#served.delete(module);
  }
}
