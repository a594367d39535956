// The Workers, QuickJS and Node's built-ins are embedded as modules of plain data. They are large, so the package holds
// each once, in dist/embedded: the library imports it, and the command reads the same file.
const NAMES = /^\0?virtual:(wasi-worker|sqlite-worker|node-builtins|node-engine)$/;
const PREFIX = 'export default ';

/** For the library. Its chunks and its tools are both one folder down. */
export function writeEmbedded() {
  return {
    name: 'write-embedded',
    resolveId: (id) => (id.startsWith('../embedded/') ? { id, external: 'absolute' } : undefined),
    transform(code, id) {
      const name = NAMES.exec(id)?.[1];
      if (!name) return undefined;
      this.emitFile({ type: 'asset', fileName: `embedded/${name}.js`, source: code });
      return `export { default } from '../embedded/${name}.js';`;
    },
  };
}

/** For the command, which cannot `require` an ES module on every Node. */
export function readEmbedded() {
  return {
    name: 'read-embedded',
    resolveId: (id) => (NAMES.test(id) ? `\0${id}` : undefined),
    load(id) {
      const name = NAMES.exec(id)?.[1];
      if (!name) return undefined;
      return `import { readFileSync } from 'node:fs';
        const code = readFileSync(__dirname + '/../embedded/${name}.js', 'utf8');
        export default JSON.parse(code.slice(${PREFIX.length}, code.lastIndexOf(';')));`;
    },
  };
}
