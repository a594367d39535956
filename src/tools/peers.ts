// Finds the optional peers from Node. A bundler sees no import of Node's here.

/** A peer's package, or a file of it, is not where defersh is installed. */
export class MissingPeer extends Error {
  readonly peer: string;

  constructor(peer: string) {
    super(`${peer} is not installed`);
    this.peer = peer;
  }
}

/** The path of what `peer` exports at `subpath`. */
export function resolvePeer(peer: string, subpath = ''): string {
  const modules = globalThis.process?.getBuiltinModule?.('node:module');
  if (!modules) throw new Error("outside Node, pass a loader of its .wasm file to the entry point's withWasm");
  try {
    return modules.createRequire(import.meta.url).resolve(peer + subpath);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    throw new MissingPeer(peer);
  }
}

export async function readPeerFile(peer: string, subpath: string): Promise<Uint8Array> {
  const path = resolvePeer(peer, subpath);
  return process.getBuiltinModule('node:fs/promises').readFile(path);
}
