// Gives src/node its Node built-ins and QuickJS as strings. A command evaluates a string to get a copy of its own, in
// the host's realm or in QuickJS, and no bundler has to find, copy or serve a file.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { rolldown } from 'rolldown';

const root = fileURLToPath(new URL('../src/node/', import.meta.url));
const engine = createRequire(import.meta.url).resolve('quickjs-wasi/quickjs.wasm');

// What the bundled libraries ask Node for. Each gets the command's own.
const SHARED = /^(?:builtin:.*|(buffer|events|process|stream|string_decoder|util|abort-controller)\/?)$/;
const shareBuiltins = {
  name: 'share-builtins',
  resolveId: (id) => (SHARED.test(id) ? { id: id.replace(/\/$/, ''), external: true } : undefined),
};

async function bundle(file, format, used) {
  const build = await rolldown({
    input: join(root, file),
    platform: 'browser',
    plugins: [shareBuiltins],
    // Without this, the browser platform fixes NODE_ENV at build time.
    transform: { target: 'es2023', define: { 'process.env.NODE_ENV': 'process.env.NODE_ENV' } },
    treeshake: { moduleSideEffects: (id) => !/fflate|src\/(commands|kernel|text)\//.test(id) },
  });
  try {
    // Names are kept, because programs print them and test them.
    const minify = { compress: { keepNames: { class: true, function: true } }, mangle: { keepNames: true } };
    const [chunk] = (await build.generate({ format, minify, exports: 'auto', strict: true })).output;
    for (const id of chunk.moduleIds) if (!id.startsWith('\0')) used.add(id);
    return chunk.code;
  } finally {
    await build.close();
  }
}

async function bundleEach(directory, used) {
  const files = readdirSync(join(root, directory)).filter((name) => name.endsWith('.ts'));
  const entries = files.map(async (name) => [basename(name, '.ts'), await bundle(join(directory, name), 'cjs', used)]);
  return Object.fromEntries(await Promise.all(entries));
}

const MODULES = {
  'virtual:node-builtins': async (used) => `export default ${JSON.stringify(await bundleEach('builtins', used))};`,
  async 'virtual:node-engine'(used) {
    used.add(engine);
    const exported = {
      worker: await bundle('quickjs/worker.ts', 'iife', used),
      guest: await bundle('quickjs/guest/main.ts', 'cjs', used),
      webGlobals: await bundleEach('quickjs/web', used),
      engine: gzipSync(readFileSync(engine), { level: 9 }).toString('base64'),
    };
    return `export default ${JSON.stringify(exported)};`;
  },
};

function licenses(files) {
  const packages = new Set([...files].flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  return [...packages].sort().map((directory) => {
    const file = readdirSync(directory).find((name) => /^licen[sc]e/i.test(name));
    const text = file ? readFileSync(join(directory, file), 'utf8') : 'See its package.json.\n';
    return `## ${directory.replace(/^.*node_modules\//, '')}\n\n${text}`;
  });
}

export function nodeRuntime() {
  const used = new Set();
  return {
    name: 'node-runtime',
    resolveId: (id) => (Object.hasOwn(MODULES, id) ? `\0${id}` : undefined),
    async load(id) {
      if (!id.startsWith('\0') || !Object.hasOwn(MODULES, id.slice(1))) return undefined;
      const code = await MODULES[id.slice(1)](used);
      for (const file of used) if (file.startsWith(root)) this.addWatchFile(file);
      return code;
    },
    generateBundle() {
      if (used.size > 0)
        this.emitFile({ type: 'asset', fileName: 'node-runtime-licenses.md', source: licenses(used).join('\n') });
    },
  };
}
