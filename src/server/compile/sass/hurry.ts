import { readSync } from 'node:fs';
import type { Readable } from 'node:stream';

/** A small sheet is done well within this. It is the most that other work is put off. */
const MAX_HURRY_MS = 10;
const NAP_MS = 0.2;
const CHUNK_BYTES = 65_536;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/**
 * Feeds `pipe` without going round the event loop, until `work` settles or a moment has passed.
 * A save also wakes other watchers and plugins, and an answer would queue behind all their work.
 * Where a pipe has no descriptor, as on Windows, this does nothing.
 */
export async function hurry(pipe: Readable, work: Promise<unknown>): Promise<void> {
  const state = { isSettled: false };
  const settle = (): boolean => (state.isSettled = true);
  void work.then(settle, settle);
  const deadline = performance.now() + MAX_HURRY_MS;
  for (;;) {
    // Lets the promises settle that the last chunk has woken.
    await new Promise((resolve) => process.nextTick(resolve));
    // Looked up each time, since a closed pipe's number may go to another file.
    const fd = (pipe as { _handle?: { fd?: number } })._handle?.fd ?? -1;
    if (state.isSettled || fd < 0 || performance.now() > deadline) return;
    const chunk = readWaiting(fd);
    if (chunk) pipe.push(chunk);
    else Atomics.wait(neverSignalled, 0, 0, NAP_MS);
  }
}

const scratch = Buffer.allocUnsafe(CHUNK_BYTES);

function readWaiting(fd: number): Buffer | undefined {
  try {
    const length = readSync(fd, scratch);
    return length > 0 ? Buffer.from(scratch.subarray(0, length)) : undefined;
  } catch {
    // Nothing has come yet. Any other fault reaches the stream by its usual way.
    return undefined;
  }
}
