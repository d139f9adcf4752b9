import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';

export interface Claim {
  /** Of several claims on one request, an exact one wins. */
  isExact: boolean;
  accept(socket: Duplex, head: Buffer): void;
}

export type Claimant = (request: IncomingMessage) => Claim | undefined;

const claimantsByServer = new WeakMap<Server, Set<Claimant>>();

/**
 * Takes the WebSocket requests that `claimant` wants, before the server's listeners get them, and
 * returns a function that stops this. It wraps `server.emit`, since an `upgrade` listener would not
 * do: the app's listeners would answer our requests too, and with any such listener Node keeps all
 * other upgrades, such as `h2c`, from the app's routes.
 */
export function claimUpgrades(server: Server, claimant: Claimant): () => void {
  const claimants = claimantsByServer.get(server) ?? intercept(server);
  claimants.add(claimant);
  return () => claimants.delete(claimant);
}

function intercept(server: Server): Set<Claimant> {
  const claimants = new Set<Claimant>();
  claimantsByServer.set(server, claimants);
  const emit = server.emit as (event: string | symbol, ...args: unknown[]) => boolean;

  function claimOn(request: IncomingMessage): Claim | undefined {
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') return undefined;
    const claims = [...claimants].flatMap((claimant) => claimant(request) ?? []);
    return claims.find(({ isExact }) => isExact) ?? claims[0];
  }

  server.emit = function (this: Server, event: string | symbol, ...args: unknown[]): boolean {
    const request = args[0] as IncomingMessage;
    const claim = (event === 'upgrade' || event === 'request') && claimOn(request);
    if (!claim) return emit.call(this, event, ...args);
    if (event === 'upgrade') claim.accept(args[1] as Duplex, args[2] as Buffer);
    else if (/\bupgrade\b/i.test(request.headers.connection ?? ''))
      askForUpgrade(server, request, args[1] as ServerResponse);
    else return emit.call(this, event, ...args);
    return true;
  };
  return claimants;
}

/**
 * Makes Node upgrade a request that it emitted as an ordinary one, for lack of an `upgrade`
 * listener. Node reads `request.upgrade` again after the `request` event, and hands the connection
 * over if there is a listener by then.
 */
function askForUpgrade(server: Server, request: IncomingMessage, response: ServerResponse): void {
  Object.assign(request, { upgrade: true });
  response.detachSocket?.(request.socket);
  const placeholder = (): void => {};
  server.on('upgrade', placeholder);
  process.nextTick(() => server.off('upgrade', placeholder));
}
