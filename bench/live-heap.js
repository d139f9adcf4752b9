// Preloaded into a measured process. It answers each message with the heap that a collection leaves.
process.on('message', () => {
  globalThis.gc();
  process.send(process.memoryUsage().heapUsed / 2 ** 20);
});
process.channel.unref();
