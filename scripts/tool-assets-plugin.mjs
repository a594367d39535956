// Makes the tools' `.wasm` files, which their npm packages hold, assets of the page.
import { PYTHON_PEER, readPython, readRipgrep, readSqlite, SQLITE_PEER } from '../src/tools/peer-wasm.js';

const ID = 'virtual:tool-assets';
const ASSETS = [
  { peer: 'ripgrep', name: 'rg.wasm', read: readRipgrep },
  { peer: SQLITE_PEER, name: 'sqlite3.wasm', read: readSqlite },
  { peer: PYTHON_PEER, name: 'python.wasm', read: readPython },
];

/** `import urls from 'virtual:tool-assets'` gives the address of each, by its package. */
export function toolAssets() {
  let config;
  return {
    name: 'tool-assets',
    configResolved: (resolved) => void (config = resolved),
    resolveId: (id) => (id === ID ? `\0${ID}` : undefined),
    async load(id) {
      if (id !== `\0${ID}`) return undefined;
      const urlOf = async ({ name, read }) =>
        config.command === 'serve'
          ? JSON.stringify(config.base + name)
          : `import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: 'asset', name, source: await read() })}`;
      const entries = await Promise.all(ASSETS.map(async (asset) => `'${asset.peer}': ${await urlOf(asset)}`));
      return `export default { ${entries.join(', ')} };`;
    },
    configureServer(server) {
      for (const { name, read } of ASSETS) {
        server.middlewares.use(config.base + name, (_request, response, next) => {
          void read().then((bytes) => response.setHeader('Content-Type', 'application/wasm').end(bytes), next);
        });
      }
    },
  };
}
