import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodePath, encodePath, isInside } from '../../src/server/compile/support/paths.ts';
import {
  parseRoute,
  routeOfFile,
  stylesheetRoutes,
  withHash,
} from '../../src/server/http/routes.ts';
import { parseHashedPath } from '../../src/shared/urls.ts';
import { check, fileName, textOf } from '../support/properties.js';

test('a file has a route, and a hashed URL, that lead back to it', () =>
  check(
    fc.array(fileName, { minLength: 1, maxLength: 3 }),
    fc.nat(2),
    fc.constantFrom('.css', '.SCSS', '.Sass'),
    async (names, up, extension) => {
      for (const [path, root] of [
        [posix, '/a/b'],
        [win32, 'C:\\a\\b'],
      ]) {
        const file = path.join(root, ...Array(up).fill('..'), ...names) + extension;
        const route = routeOfFile(root, file, path);
        const url = new URL(encodePath(withHash(route, '0123abcd', '.css')), 'http://localhost/');
        const { stem } = parseHashedPath(decodePath(url.pathname.slice(1)));
        expect(stylesheetRoutes(stem)).toContain(route);
        expect(parseRoute(root, route, path).file).toBe(file);
      }
    },
  ));

test('no route leaves the root without saying so', () =>
  check(textOf('..', '.', '/', '\\', 'a', 'C:', '\0', '@module/'), async (route) => {
    for (const [path, root] of [
      [posix, '/a/b'],
      [win32, 'C:\\a\\b'],
    ])
      expect(isInside(root, parseRoute(root, route, path)?.file ?? root, path)).toBe(true);
  }));
