// Two assets of the site are too large for the package, whose `files` leave them out. Their peers have the same bytes.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readPython } from '../tools/peer-wasm.js';
import { resolvePeer } from '../tools/peers.js';

const TRANSPILER = 'js-component-bindgen-component.core';
const READERS = new Map<string, () => Promise<Uint8Array>>([
  ['python', readPython],
  [
    TRANSPILER,
    async () => readFile(join(resolvePeer('@bytecodealliance/jco-transpile'), `../../vendor/${TRANSPILER}.wasm`)),
  ],
]);

/** The build puts this in the name of each `.wasm` asset, so that another version of a peer is never taken for it. */
export function digestOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 12);
}

/** The asset at this path of the site, if a peer that is installed has it. */
export async function readFromPeer(path: string): Promise<Uint8Array | undefined> {
  const [, name = '', digest] = /^\/assets\/(.+)-(\w+)\.wasm$/.exec(path) ?? [];
  const content = await READERS.get(name)?.().catch(() => undefined);
  return content && digestOf(content) === digest ? content : undefined;
}
