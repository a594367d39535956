import { describeError } from '../../kernel/errors.js';
import { HOST } from '../../kernel/vfs/types.js';
import { VFS } from '../../kernel/vfs/vfs.js';
import { childPath, extname } from '../../text/path.js';
import { shellQuote } from '../../text/quote.js';

/** A file or folder from the user's computer. Its paths follow its name: '' for itself, '/a' for a child. */
export interface Parcel {
  name: string;
  /** Parents first. */
  directories: string[];
  files: { path: string; bytes: Uint8Array; mtime: number }[];
  /** Why it could not be read. */
  problem?: string;
}

const MOST_NAMED = 8;

/** A name that is free: `notes.txt`, or else `notes-2.txt`. What is there is never overwritten. */
export function freeName(vfs: VFS, directory: string, name: string): string {
  const extension = /\.tar\.\w+$/.exec(name)?.[0] ?? extname(name);
  const stem = name.slice(0, name.length - extension.length);
  let candidate = name;
  for (let copy = 2; vfs.tryLstat(childPath(directory, candidate)); copy++) candidate = `${stem}-${copy}${extension}`;
  return candidate;
}

function place(vfs: VFS, root: string, { directories, files, problem }: Parcel): void {
  if (problem) throw new Error(problem);
  for (const path of directories) vfs.mkdir(root + path);
  // Each is let go as it is written, so that a large folder is not held twice.
  for (let file; (file = files.pop()); ) {
    const { path, bytes, mtime } = file;
    // A browser does not tell a file's mode, so what can be run is marked as such.
    const runs = /^(#!|\0asm)/.test(String.fromCharCode(...bytes.subarray(0, 4)));
    vfs.writeFile(root + path, bytes, { mode: runs ? 0o777 : 0o666 });
    vfs.utimes(root + path, mtime, mtime);
  }
}

/** Puts each parcel into `directory`, whole or not at all, and tells what came of it. */
export function placeAll(vfs: VFS, directory: string, parcels: readonly Parcel[]): string {
  const { volume } = vfs;
  const added: string[] = [];
  const notes: string[] = [];
  for (const parcel of parcels) {
    const name = freeName(vfs, directory, parcel.name);
    const journal = volume.begin('transaction');
    try {
      place(new VFS(volume, { ...HOST, journal }), childPath(directory, name), parcel);
      volume.end(journal, true);
    } catch (error) {
      volume.end(journal, false);
      notes.push(`Could not add ${shellQuote(parcel.name)}: ${describeError(error)}`);
      continue;
    }
    added.push(shellQuote(name));
    if (name !== parcel.name) notes.push(`${shellQuote(parcel.name)} was taken, so the new one is ${shellQuote(name)}`);
    if (name.endsWith('.wasm') && parcel.directories.length === 0) notes.push(`Run it with ${shellQuote(`./${name}`)}`);
  }
  const what = added.length > MOST_NAMED ? `${added.length} items` : added.join(', ');
  return [...(added.length > 0 ? [`Added ${what} to ${directory}`] : []), ...notes].join('\n');
}
