// The program of a worker thread. It runs Sass's synchronous API, which is about twice as fast as
// the other, and sleeps while the main thread runs a callback.
import { createRequire } from 'node:module';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type * as Sass from 'sass-embedded';
import { type Call, Crossing, type Task, type WorkerData } from './crossing.ts';

const { file, replies, signal } = workerData as WorkerData;
const sass = createRequire(import.meta.url)(file) as typeof Sass;

function callMainThread(call: Call): unknown {
  Atomics.store(signal, 0, 0);
  parentPort!.postMessage(call);
  Atomics.wait(signal, 0, 0);
  const reply = receiveMessageOnPort(replies)!.message as { value?: unknown; error?: string };
  if (reply.error !== undefined) throw new Error(reply.error);
  return reply.value;
}

parentPort!.on('message', ({ source, options }: Task) => {
  const crossing = new Crossing(() => sass, callMainThread);
  try {
    const result = sass.compileString(
      source,
      crossing.unpack(options) as Sass.StringOptions<'sync'>,
    );
    parentPort!.postMessage({ result: crossing.pack(result) });
  } catch (error) {
    const { message, sassMessage, sassStack, span } = error as Sass.Exception;
    parentPort!.postMessage({ error: crossing.pack({ message, sassMessage, sassStack, span }) });
  }
});
