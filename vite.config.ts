import { defineConfig } from 'vite';
import { ripgrep } from './scripts/ripgrep-plugin.mjs';
import { wasiWorker } from './scripts/wasi-worker-plugin.mjs';
import { ISOLATION_HEADERS } from './src/cli/serve.js';

// The web terminal. Its URLs are relative, so the built site works under any path.
export default defineConfig({
  base: './',
  plugins: [wasiWorker(), ripgrep()],
  publicDir: false,
  resolve: { alias: { 'node:buffer': 'buffer/index.js', buffer: 'buffer/index.js' } },
  server: { host: '127.0.0.1', headers: ISOLATION_HEADERS },
  build: {
    outDir: 'dist-site',
    target: 'es2023',
    reportCompressedSize: false,
    rolldownOptions: {
      output: { codeSplitting: { groups: [{ name: 'xterm', test: /node_modules[\\/]@xterm[\\/]/ }] } },
    },
  },
});
