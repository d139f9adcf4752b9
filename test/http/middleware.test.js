import { expect, onTestFinished, test, vi } from 'vitest';
import { LiveCatalog } from '../../src/server/http/live-catalog.ts';
import { createProject } from '../support/project.js';
import { createStyles, listen } from '../support/server.js';

test('with a null next, a miss is 404, and a fault of ours is a 500 that pages can read', async () => {
  const { middleware } = createStyles(createProject({ 'a.css': '' }));
  const { origin } = await listen((request, response) => middleware(request, response, null));
  expect((await fetch(`${origin}/other.txt`)).status).toBe(404);

  const fault = vi.spyOn(LiveCatalog.prototype, 'byRoute').mockRejectedValue(new Error('Oops.'));
  onTestFinished(() => fault.mockRestore());
  const response = await fetch(`${origin}/a.css`, { headers: { origin: 'http://localhost:1' } });
  expect([response.status, await response.text()]).toEqual([500, 'Oops.\n']);
  expect(response.headers.get('access-control-allow-origin')).toBe('http://localhost:1');
});
