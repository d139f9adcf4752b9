import { defineConfig } from 'vitest/config';

if (Number.parseInt(process.versions.node) < 22) {
  console.error(`The frameworks need Node 22 or later. This is Node ${process.versions.node}.`);
  process.exit(1);
}

export default defineConfig({
  test: {
    include: ['test/frameworks/*.test.js'],
    globalSetup: 'test/frameworks/setup.js',
    testTimeout: 180_000,
    hookTimeout: 600_000,
    maxWorkers: 1,
    expect: {
      poll: { timeout: 30_000, interval: 50 },
      requireAssertions: true,
    },
  },
});
