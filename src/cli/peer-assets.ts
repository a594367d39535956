// To stay small, the package's `files` leave out two assets of the site. Their peers have the same bytes.
import { createHash } from 'node:crypto';
import { readPython, readSqlite } from '../tools/peer-wasm.js';

const READERS = new Map([
  ['python', readPython],
  ['sqlite3', readSqlite],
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
