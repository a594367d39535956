// Finds the optional peers from Node, and words the advice to install one. A bundler sees no import of Node's here.
import manifest from '../../package.json' with { type: 'json' };

/** A peer's package, or a file of it, is not where defersh is installed. */
export class MissingPeer extends Error {}

export function installAdvice(peer: string): string {
  // The version is named, since a peer's `latest` need not be one that works here.
  const version = (manifest.peerDependencies as Record<string, string>)[peer].replace(/^\^/, '');
  return `npm install ${peer}@${version}`;
}

/** The path of what `peer` exports at `subpath`. */
export function resolvePeer(peer: string, subpath = ''): string {
  const modules = globalThis.process?.getBuiltinModule?.('node:module');
  if (!modules) throw new Error("outside Node, pass a loader of its .wasm file to the entry point's withWasm");
  try {
    return modules.createRequire(import.meta.url).resolve(peer + subpath);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw cause;
    throw new MissingPeer(`not installed. To add it: ${installAdvice(peer)}`, { cause });
  }
}

export function isInstalled(peer: string): boolean {
  try {
    return resolvePeer(peer) !== '';
  } catch (error) {
    // Any other failure is that of a package which is there, such as one that only `import` can load.
    return !(error instanceof MissingPeer);
  }
}

export async function readPeerFile(peer: string, subpath: string): Promise<Uint8Array> {
  const path = resolvePeer(peer, subpath);
  return process.getBuiltinModule('node:fs/promises').readFile(path);
}
