import { defineConfig } from 'vitest/config';
import { wasiWorker } from './scripts/wasi-worker-plugin.mjs';

export default defineConfig({
  plugins: [wasiWorker()],
  test: { include: ['tests/**/*.test.ts', 'examples/**/*.test.{js,ts}'], testTimeout: 30_000, hookTimeout: 60_000 },
});
