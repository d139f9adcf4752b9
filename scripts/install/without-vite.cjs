// The command, and the middleware by way of require().
const assert = require('node:assert');
const { execFileSync } = require('node:child_process');
const { createServer } = require('node:http');
const { createStyleServer } = require('styleroots');

const printed = execFileSync('node_modules/.bin/styleroots', ['compile', 'card.module.scss']);
assert.match(String(printed), /card\w* \{\s+top: 6px/);

const styles = createStyleServer();
const server = createServer(styles.middleware).listen(0, '127.0.0.1', async () => {
  const get = async (path) =>
    (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).text();
  assert.match(await get(await styles.url('card.module.scss')), /top: 6px/);
  assert.match(await get('/@styles/client.js'), /styleRoots/);
  await styles.close();
  server.close();
});
