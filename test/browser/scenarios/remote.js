// Drives a browser that can only be given a URL. Its page asks for a task, reports, and loads again.
import { json } from 'node:stream/consumers';
import { clearStorage } from './support.js';

const PATH = '/remote.html';

/** Runs in the page. A task with no `name` asks for the names in its group. */
async function work() {
  const errors = [];
  addEventListener('error', ({ message }) => errors.push(message));
  addEventListener('unhandledrejection', ({ reason }) => errors.push(`Unhandled: ${reason}`));
  const result = { userAgent: navigator.userAgent };
  const { group, name } = await (await fetch('/remote/task')).json();
  try {
    const scenarios = (await import(`/scenarios/${group}.js`)).default;
    result.names = Object.keys(scenarios);
    await clearStorage();
    if (name) await scenarios[name]();
  } catch (error) {
    errors.push(`${error}`);
  }
  result.error = errors.join('\n');
  await fetch('/remote/result', { method: 'POST', body: JSON.stringify(result) });
  location.reload();
}

const PAGE = `<!doctype html><title>Scenario</title>
<script>${clearStorage}; addEventListener('load', ${work})</script><p>text</p>`;

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}

export function createRemote() {
  let task = deferred();
  let result;

  const routes = {
    [PATH]: () => PAGE,
    '/remote/task': async () => JSON.stringify(await task.promise),
    async '/remote/result'(req) {
      const report = await json(req);
      task = deferred();
      result.resolve(report);
      return '';
    },
  };

  return {
    path: PATH,
    /** Resolves with the page's report. */
    ask(next) {
      result = deferred();
      task.resolve(next);
      return result.promise;
    },
    async handle(req, res, next) {
      if (!Object.hasOwn(routes, req.url)) return next();
      const body = await routes[req.url](req);
      res.writeHead(200, { 'content-type': 'text/html', 'cache-control': 'no-store' }).end(body);
    },
  };
}
