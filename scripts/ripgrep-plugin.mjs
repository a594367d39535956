// Serves and emits ripgrep's WebAssembly, which its npm package holds as compressed text inside a module.
import { brotliDecompressSync } from 'node:zlib';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

const ID = 'virtual:ripgrep-url';
const FILE = 'rg.wasm';

export async function ripgrepBytes() {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve('ripgrep'));
  const { getCompressedBytes } = await import(new URL('_rg.wasm.mjs', entry).href);
  return brotliDecompressSync(getCompressedBytes());
}

/** `import url from 'virtual:ripgrep-url'` gives the address to fetch it from. */
export function ripgrep() {
  let config;
  return {
    name: 'ripgrep',
    configResolved: (resolved) => void (config = resolved),
    resolveId: (id) => (id === ID ? `\0${ID}` : undefined),
    async load(id) {
      if (id !== `\0${ID}`) return undefined;
      if (config.command === 'serve') return `export default ${JSON.stringify(config.base + FILE)};`;
      const reference = this.emitFile({ type: 'asset', name: FILE, source: await ripgrepBytes() });
      return `export default import.meta.ROLLUP_FILE_URL_${reference};`;
    },
    configureServer(server) {
      server.middlewares.use(config.base + FILE, (_request, response, next) => {
        void ripgrepBytes().then((bytes) => response.setHeader('Content-Type', 'application/wasm').end(bytes), next);
      });
    },
  };
}
