import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseWatchMessage } from '../../src/server/live/watch-message.ts';
import { check } from '../support/properties.js';

test('a socket message is taken only if it is well formed', () => {
  const any = fc.jsonValue({ maxDepth: 1 });
  const watch = fc.record(
    { as: fc.oneof(fc.constant('link'), any), path: any, hash: any },
    { requiredKeys: ['as', 'path'] },
  );
  const message = fc.record({
    type: fc.constant('watch'),
    watches: fc.array(fc.oneof(watch, any), { maxLength: 2 }),
  });
  return check(fc.oneof(message, any), async (data) => {
    const isWatch = (each) =>
      each?.as === 'link' &&
      [each.path, 'hash' in each ? each.hash : ''].every((field) => typeof field === 'string');
    expect(!!parseWatchMessage(data)).toBe(data?.type === 'watch' && data.watches.every(isWatch));
  });
});
