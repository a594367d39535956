import { defineConfig } from 'vite';
import { docs } from './scripts/docs-plugin.mjs';
import { offline } from './scripts/offline-plugin.mjs';
import { toolAssets } from './scripts/tool-assets-plugin.mjs';
import { wasiWorker } from './scripts/wasi-worker-plugin.mjs';
import { digestOf } from './src/cli/peer-assets.js';
import { ISOLATION_HEADERS } from './src/cli/serve.js';

// The transpiler imports node:fs/promises only when it runs in Node, and its directive means nothing to a browser.
const isHarmless = ({ message }) =>
  message.includes('@bytecodealliance/jco-transpile/') && /"node:fs\/promises"|"use components"/.test(message);

// No lazy chunk has a list of what to preload, so Vite's code for that would be 1 kB of the first load for nothing.
const noPreloading = {
  name: 'no-preloading',
  enforce: 'pre',
  load: (id) => (id === '\0vite/preload-helper.js' ? 'export const __vitePreload = (load) => load();' : undefined),
} as const;

// The web terminal. Its URLs are relative, so the built site works under any path.
export default defineConfig(({ command }) => ({
  base: './',
  plugins: [wasiWorker(), toolAssets(), docs(), offline(), noPreloading],
  define: { 'import.meta.env.WEB_PAGE': 'true' },
  publicDir: false,
  logLevel: command === 'build' ? 'warn' : 'info',
  server: { host: '127.0.0.1', headers: ISOLATION_HEADERS },
  build: {
    outDir: 'dist-site',
    license: { fileName: 'licenses.md' },
    target: 'es2023',
    reportCompressedSize: false,
    // A list of what each lazy chunk needs would add 5 kB to the first load, and the page soon fetches them all anyway.
    modulePreload: {
      polyfill: false,
      resolveDependencies: (_chunk, needs, { hostType }) => (hostType === 'html' ? needs : []),
    },
    rolldownOptions: {
      // `attach` loads the terminal lazily for the library's sake, and this page needs it at once.
      checks: { ineffectiveDynamicImport: false, bundlerTimings: false },
      onLog(level, log, report) {
        if (!isHarmless(log)) report(level, log);
      },
      output: {
        assetFileNames: ({ names: [name = ''], source }) =>
          `assets/[name]-${name.endsWith('.wasm') ? digestOf(source) : '[hash]'}[extname]`,
        // The first load lists the file of every command, and their own names would add 0.7 kB to it.
        chunkFileNames: ({ facadeModuleId }) =>
          `assets/${/[\\/]src[\\/]commands[\\/]/.test(facadeModuleId ?? '') ? 'command' : '[name]'}-[hash].js`,
        codeSplitting: {
          groups: [
            { name: 'xterm', test: /node_modules[\\/]@xterm[\\/]/ },
            // One file compresses better, and arrives sooner, than the thirty that lazy commands would split it into.
            {
              name: 'shell',
              test: /[\\/]src[\\/](sandbox[\\/](sandbox|recovery|attachment)|terminal[\\/]screen)\.ts$/,
            },
          ],
        },
      },
    },
  },
}));
