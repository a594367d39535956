import { defineConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };
import { codeCache } from './scripts/code-cache-plugin.mjs';
import { readEmbedded } from './scripts/embedded-plugin.mjs';

// Not every Node that runs the command can `require` these, which are only ES modules.
const BUNDLED = ['@noble/hashes', 'xxhash-wasm'];
const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
  (name) => !BUNDLED.includes(name),
);

// The `defersh` command. It is CommonJS because Node 20 can start that from compiled code, and not ES modules.
export default defineConfig({
  plugins: [readEmbedded(), codeCache()],
  define: { 'import.meta.env.WEB_PAGE': 'false' },
  publicDir: false,
  logLevel: 'warn',
  ssr: { noExternal: true },
  build: {
    ssr: true,
    outDir: 'dist/cli',
    target: 'es2023',
    minify: true,
    license: { fileName: 'licenses.md' },
    reportCompressedSize: false,
    rolldownOptions: {
      input: { defersh: 'src/cli/launch.ts', main: 'src/cli/main.ts', 'compiled-core': 'src/cli/compiled-core.ts' },
      checks: { ineffectiveDynamicImport: false, bundlerTimings: false },
      external: (id) => /^node:|\.cjs$/.test(id) || installed.some((name) => id === name || id.startsWith(`${name}/`)),
      preserveEntrySignatures: 'allow-extension',
      output: {
        format: 'cjs',
        entryFileNames: '[name].cjs',
        chunkFileNames: ({ name }) => (name === 'core' ? 'core.cjs' : '[name]-[hash].cjs'),
        codeSplitting: {
          groups: [
            {
              name: 'core',
              test: /[\\/]src[\\/]cli[\\/](run-shell|command-line)\.ts$|[\\/]commands[\\/](define|inputs)\.ts$/,
            },
          ],
        },
      },
    },
  },
});
