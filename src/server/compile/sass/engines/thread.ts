// The program of a worker thread. It runs Sass's synchronous API, which is about twice as fast as
// the other, and sleeps while the main thread runs a callback.
import { createRequire } from 'node:module';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type * as Sass from 'sass-embedded';
import { type Call, ThreadCodec, type Outcome, type Task, type WorkerData } from './codec.ts';

const { file, replies, signal } = workerData as WorkerData;
const sass = createRequire(import.meta.url)(file) as typeof Sass;

/** The milliseconds that this thread has slept in all. */
let sleptMs = 0;

function callMainThread(call: Call): unknown {
  const start = performance.now();
  Atomics.store(signal, 0, 0);
  parentPort!.postMessage(call);
  Atomics.wait(signal, 0, 0);
  sleptMs += performance.now() - start;
  const reply = receiveMessageOnPort(replies)!.message as { value?: unknown; error?: string };
  if (reply.error !== undefined) throw new Error(reply.error);
  return reply.value;
}

parentPort!.on('message', ({ source, options }: Task) => {
  const codec = new ThreadCodec(() => sass, callMainThread);
  const start = performance.now() - sleptMs;
  try {
    const result = sass.compileString(source, codec.unpack(options) as Sass.StringOptions<'sync'>);
    const busyMs = performance.now() - sleptMs - start;
    parentPort!.postMessage({ result: codec.pack(result), busyMs } satisfies Outcome);
  } catch (error) {
    const { message, sassMessage, sassStack, span } = error as Sass.Exception;
    parentPort!.postMessage({ error: codec.pack({ message, sassMessage, sassStack, span }) });
  }
});
