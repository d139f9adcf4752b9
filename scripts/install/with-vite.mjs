// The plugin, in development and in a build.
import assert from 'node:assert';
import styleroots from 'styleroots/vite';
import { build, createServer } from 'vite';

const config = () => ({ plugins: [styleroots()], logLevel: 'warn' });

const server = await createServer({ ...config(), server: { middlewareMode: true, ws: false } });
assert.match((await server.transformRequest('/main.js')).code, /sheets\.define\(.*top: 6px/);
await server.close();

const { output } = await build(config());
assert.match(output.find(({ fileName }) => fileName.endsWith('.css')).source, /top:6px/);
