import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type * as Sass from 'sass-embedded';
import { messageOf } from '../../errors/style-error.ts';
import { distFile } from '../../support/own-files.ts';
import { type Call, ThreadCodec, type Outcome, type Task, type WorkerData } from './codec.ts';
import { ENDLESS_RECURSION, type SassEngine } from './engine.ts';

/** After a pause this long, the time that runs take is counted from zero again. */
const PAUSE_MS = 5000;

interface Thread {
  worker: Worker;
  replies: MessagePort;
  /** The thread sleeps on this while a callback runs here. */
  signal: Int32Array;
}

/**
 * Runs the `sass` package, which is JavaScript. Each run has a thread to itself, so a loop holds up
 * no other.
 */
export class SassWorkers implements SassEngine {
  /** Each thread loads and optimises Sass for itself, which pays only on cores that would be idle. */
  readonly lanes = Math.min(Math.max(availableParallelism() >> 1, 1), 4);
  /** A thread's start and one large sheet can take seconds. */
  readonly stallMs = 4000;
  readonly hasCostlyLanes = true;
  /** The milliseconds that Sass has worked since the last pause. */
  busyMs = 0;
  #lastRunEnd = 0;
  readonly #file: string;
  readonly #threads = new Set<Thread>();
  readonly #idle: Thread[] = [];
  #isClosed = false;

  constructor(file: string) {
    this.#file = file;
  }

  async compile(
    ...[source, options, signal]: Parameters<SassEngine['compile']>
  ): Promise<Sass.CompileResult> {
    if (this.#isClosed) throw new Error('The style server is closed.');
    signal.throwIfAborted();
    if (performance.now() - this.#lastRunEnd > PAUSE_MS) this.busyMs = 0;
    const thread = this.#idle.pop() ?? this.#start();
    const { worker, replies } = thread;
    // Sass is loaded on this thread only for the values of the user's functions, which have loaded
    // it anyway.
    const codec = new ThreadCodec(() => createRequire(import.meta.url)(this.#file) as typeof Sass);
    const answer = async ({ id, args }: Call): Promise<void> => {
      try {
        replies.postMessage({ value: codec.pack(await codec.call(id, args)) });
      } catch (error) {
        replies.postMessage({ error: messageOf(error) });
      }
      Atomics.store(thread.signal, 0, 1);
      Atomics.notify(thread.signal, 0);
    };
    const abort = (): void => void worker.terminate();
    signal.addEventListener('abort', abort);
    const outcome = await new Promise<Outcome>((resolve) => {
      worker.on('message', (message: Call | Outcome) =>
        'id' in message ? void answer(message) : resolve(message),
      );
      worker.on('exit', () => resolve({ error: { message: 'The Sass thread has ended.' } }));
      worker.unref();
      worker.postMessage({ source, options: codec.pack(options) } satisfies Task);
    });
    signal.removeEventListener('abort', abort);
    worker.removeAllListeners('message').removeAllListeners('exit');
    const isUsable = worker.threadId >= 0 && !signal.aborted && this.#idle.length < this.lanes;
    if (isUsable) this.#idle.push(thread);
    else void worker.terminate().then(() => this.#threads.delete(thread));

    this.busyMs += outcome.busyMs ?? 0;
    this.#lastRunEnd = performance.now();
    signal.throwIfAborted();
    if (outcome.result) return codec.unpack(outcome.result) as Sass.CompileResult;
    const error = codec.unpack(outcome.error) as Sass.Exception;
    const isOverflow = !error.span && /stack/i.test(error.message);
    throw Object.assign(new Error(), isOverflow ? { message: ENDLESS_RECURSION } : error);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#threads].map(({ worker }) => worker.terminate()));
  }

  #start(): Thread {
    const { port1: replies, port2 } = new MessageChannel();
    const signal = new Int32Array(new SharedArrayBuffer(4));
    const workerData: WorkerData = { file: this.#file, replies: port2, signal };
    const worker = new Worker(distFile('server/sass-thread.js'), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    // An `exit` event follows each error, and fails the run.
    worker.on('error', () => {});
    const thread = { worker, replies, signal };
    this.#threads.add(thread);
    return thread;
  }
}
