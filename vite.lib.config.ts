import { existsSync, readdirSync } from 'node:fs';
import { defineConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };
import { writeEmbedded } from './scripts/embedded-plugin.mjs';
import { wasiWorker } from './scripts/wasi-worker-plugin.mjs';

const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
const tools = readdirSync('src/tools').filter((name) => existsSync(`src/tools/${name}/index.ts`));

// The library. It empties dist/, so it is built before the command.
export default defineConfig({
  plugins: [wasiWorker(), writeEmbedded()],
  define: { 'import.meta.env.WEB_PAGE': 'false' },
  publicDir: false,
  logLevel: 'warn',
  build: {
    target: 'es2023',
    minify: false,
    license: { fileName: 'licenses.md' },
    reportCompressedSize: false,
    lib: {
      entry: {
        index: 'src/sandbox/index.ts',
        defer: 'src/defer/index.ts',
        terminal: 'src/terminal/index.ts',
        testing: 'src/sandbox/testing.ts',
        ...Object.fromEntries(tools.map((name) => [`tools/${name}`, `src/tools/${name}/index.ts`])),
      },
      formats: ['es'],
    },
    rolldownOptions: {
      // On a busy machine this would warn of slow plugins.
      checks: { bundlerTimings: false },
      external: (id) => !id.endsWith('?inline') && installed.some((name) => id === name || id.startsWith(`${name}/`)),
      output: {
        // The types have the documentation. Without it here, the package is 0.1 MB smaller.
        comments: { jsdoc: false },
        chunkFileNames: 'chunks/[name]-[hash].js',
        // Each module that Node loads has a cost, and lazy commands would split the core into ninety.
        codeSplitting: {
          groups: [
            { name: 'defer', test: /[\\/]src[\\/]defer[\\/]/, priority: 2 },
            { name: 'core', test: /[\\/]src[\\/](sandbox[\\/]sandbox|shell[\\/]program)\.ts$/, priority: 1 },
            { name: 'commands', test: /[\\/]src[\\/]commands[\\/](define|inputs)\.ts$/ },
          ],
        },
        // Node would take xterm's CommonJS files, which have no named exports, and fail on a server-rendered page.
        paths: (id) => id.replace(/^@xterm\/([\w-]+)$/, '$&/lib/$1.mjs'),
      },
    },
  },
});
