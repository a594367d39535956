import { defineConfig } from 'vitest/config';
import { wasiWorker } from './scripts/wasi-worker-plugin.mjs';

// These only call the sandbox, and stub only through `vi`. So they share a process, and load the source once between
// them, where each other file starts a process and loads it again.
const SHARING = ['tests/{commands,defer,shell,text,tools/git}/**/*.test.ts'];
const ALL = ['tests/**/*.test.ts', 'examples/**/*.test.{js,mjs,ts}'];

export default defineConfig({
  plugins: [wasiWorker()],
  // An example imports the library by name, as a package's author would.
  resolve: { alias: { 'defersh/testing': '/src/sandbox/testing.ts' } },
  test: {
    testTimeout: 30_000,
    hookTimeout: 60_000,
    // Vitest would leave one core idle, which is half of a small machine.
    maxWorkers: '100%',
    globalSetup: 'tests/support/test-tools.ts',
    projects: [
      {
        extends: true,
        test: { name: 'shared', include: SHARING, isolate: false, setupFiles: 'tests/support/restore-globals.ts' },
      },
      { extends: true, test: { name: 'isolated', include: ALL, exclude: [...SHARING, '**/node_modules/**'] } },
    ],
  },
});
