// Gives src/wasi and sqlite3 their Workers as strings. A string starts anywhere: no bundler has to find, copy or serve a file.
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import { nodeRuntime } from './node-runtime-plugin.mjs';

/** Every Vite or Vitest configuration that builds src/ needs this. It includes the code that src/node embeds. */
export function wasiWorker() {
  return [worker('wasi-worker', 'wasi'), worker('sqlite-worker', 'tools/sqlite3'), nodeRuntime()];
}

function worker(name, folder) {
  const ID = `virtual:${name}`;
  const entry = fileURLToPath(new URL(`../src/${folder}/worker/main.ts`, import.meta.url));
  return {
    name,
    resolveId: (id) => (id === ID ? `\0${ID}` : undefined),
    async load(id) {
      if (id !== `\0${ID}`) return undefined;
      const bundle = await rolldown({ input: entry, transform: { target: 'es2023' } });
      try {
        const [chunk] = (await bundle.generate({ format: 'iife', minify: true })).output;
        for (const file of chunk.moduleIds) if (!file.startsWith('\0')) this.addWatchFile(file);
        return `export default ${JSON.stringify(chunk.code)};`;
      } finally {
        await bundle.close();
      }
    },
  };
}
