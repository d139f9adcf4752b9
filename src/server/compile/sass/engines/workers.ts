import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type * as Sass from 'sass-embedded';
import { messageOf } from '../../errors/style-error.ts';
import { distFile } from '../../support/own-files.ts';
import type { SassEngine } from './locate.ts';
import { ENDLESS_RECURSION } from './process.ts';
import { type Call, Crossing, type Task, type WorkerData } from './crossing.ts';

const MAX_IDLE = 2;

interface Thread {
  worker: Worker;
  replies: MessagePort;
  /** The thread sleeps on this while a callback runs here. */
  signal: Int32Array;
}

/** A Sass that is written in JavaScript. Each run has a thread to itself, so a loop holds up no other. */
export class SassWorkers implements SassEngine {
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
    const thread = this.#idle.pop() ?? this.#start();
    const { worker, replies } = thread;
    // Only the user's functions take Sass's values, and their author has loaded it already.
    const crossing = new Crossing(() => createRequire(import.meta.url)(this.#file) as typeof Sass);
    const answer = async ({ id, args }: Call): Promise<void> => {
      try {
        replies.postMessage({ value: crossing.pack(await crossing.call(id, args)) });
      } catch (error) {
        replies.postMessage({ error: messageOf(error) });
      }
      Atomics.store(thread.signal, 0, 1);
      Atomics.notify(thread.signal, 0);
    };
    const abort = (): void => void worker.terminate();
    signal.addEventListener('abort', abort);
    const outcome = await new Promise<{ result?: unknown; error?: unknown }>((resolve) => {
      worker.on('message', (message: Call | { result?: unknown; error?: unknown }) =>
        'id' in message ? void answer(message) : resolve(message),
      );
      worker.on('exit', () => resolve({ error: { message: 'The Sass thread has ended.' } }));
      worker.unref();
      worker.postMessage({ source, options: crossing.pack(options) } satisfies Task);
    });
    signal.removeEventListener('abort', abort);
    worker.removeAllListeners('message').removeAllListeners('exit');
    const isUsable = worker.threadId >= 0 && !signal.aborted && this.#idle.length < MAX_IDLE;
    if (isUsable) this.#idle.push(thread);
    else void worker.terminate().then(() => this.#threads.delete(thread));

    signal.throwIfAborted();
    if (outcome.result) return crossing.unpack(outcome.result) as Sass.CompileResult;
    const error = crossing.unpack(outcome.error) as Sass.Exception;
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
    // Its exit follows, and fails the run.
    worker.on('error', () => {});
    const thread = { worker, replies, signal };
    this.#threads.add(thread);
    return thread;
  }
}
