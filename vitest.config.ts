import { defineConfig } from 'vitest/config';
import { wasiWorker } from './scripts/wasi-worker-plugin.mjs';

export default defineConfig({
  plugins: [wasiWorker()],
  // An example imports the library by name, as a package's author would.
  resolve: { alias: { 'defersh/testing': '/src/sandbox/testing.ts' } },
  test: {
    globalSetup: 'tests/support/test-tools.ts',
    include: ['tests/**/*.test.ts', 'examples/**/*.test.{js,mjs,ts}'],
    testTimeout: 30_000,
    hookTimeout: 60_000,
  },
});
