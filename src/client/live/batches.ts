import type { Watch } from '../../shared/messages.ts';

/** Splits watches into lists of about `maxBytes` of JSON at most. It yields at least one list. */
export function* batches(watches: Iterable<Watch>, maxBytes: number): Generator<Watch[]> {
  let batch: Watch[] = [];
  let size = 0;
  for (const watch of watches) {
    const length = new TextEncoder().encode(JSON.stringify(watch)).length + 1;
    if (batch.length && size + length > maxBytes) {
      yield batch;
      batch = [];
      size = 0;
    }
    batch.push(watch);
    size += length;
  }
  yield batch;
}
