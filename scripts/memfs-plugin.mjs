// Bundles memfs's inode class for any runtime, with no more of memfs than it needs.
import { fileURLToPath } from 'node:url';

const INODE = /[\\/]fs-core[\\/]lib[\\/]Node\.js$/;
const STAND_INS = {
  // It takes five constants from this index, which would bring 12 kB gzipped along.
  '@jsonjoy.com/fs-node-utils': '@jsonjoy.com/fs-node-utils/lib/constants.js',
  '@jsonjoy.com/fs-node-builtins/lib/internal/buffer': fileURLToPath(
    new URL('../src/kernel/vfs/content-buffer.ts', import.meta.url),
  ),
};

export function memfs() {
  return {
    name: 'memfs',
    enforce: 'pre',
    config: () => ({ resolve: { alias: [{ find: /^(node:)?buffer$/, replacement: 'buffer/index.js' }] } }),
    resolveId(id, importer, options) {
      const replaced = Object.hasOwn(STAND_INS, id) && INODE.test(importer ?? '');
      return replaced ? this.resolve(STAND_INS[id], importer, options) : undefined;
    },
  };
}
