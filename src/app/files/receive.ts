import { describeError, fsError } from '../../kernel/errors.js';
import { HOST } from '../../kernel/vfs/types.js';
import { VFS } from '../../kernel/vfs/vfs.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { childPath, extname } from '../../text/path.js';
import { shellQuote } from '../../text/quote.js';

export type Incoming = File | FileSystemEntry;

const MOST_NAMED = 8;

/** A name that is free: `notes.txt`, or else `notes-2.txt`. What is there is never overwritten. */
function freeName(vfs: VFS, directory: string, name: string): string {
  const extension = /\.tar\.\w+$/.exec(name)?.[0] ?? extname(name);
  const stem = name.slice(0, name.length - extension.length);
  let candidate = name;
  for (let copy = 2; vfs.tryLstat(childPath(directory, candidate)); copy++) candidate = `${stem}-${copy}${extension}`;
  return candidate;
}

async function* entriesOf(directory: FileSystemDirectoryEntry): AsyncGenerator<FileSystemEntry> {
  const reader = directory.createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch; (batch = await nextBatch()).length > 0; ) yield* batch;
}

const isDirectory = (item: Incoming): item is FileSystemDirectoryEntry => 'isDirectory' in item && item.isDirectory;

async function copy(vfs: VFS, item: Incoming, path: string): Promise<void> {
  if (isDirectory(item)) {
    vfs.mkdir(path);
    for await (const entry of entriesOf(item)) await copy(vfs, entry, childPath(path, entry.name));
    return;
  }
  const file =
    item instanceof File
      ? item
      : await new Promise<File>((resolve, reject) => (item as FileSystemFileEntry).file(resolve, reject));
  if (file.size > vfs.volume.limits.fileSystemBytes) throw fsError('ENOSPC');
  const bytes = new Uint8Array(await file.arrayBuffer());
  // A browser does not tell a file's mode, so what can be run is marked as such.
  const runs = /^(#!|\0asm)/.test(new TextDecoder().decode(bytes.subarray(0, 8)));
  vfs.writeFile(path, bytes, { mode: runs ? 0o777 : 0o666 });
  vfs.utimes(path, file.lastModified, file.lastModified);
}

/** Copies files and folders into the working directory, each whole or not at all, and tells what came of it. */
export async function receive(sandbox: Sandbox, incoming: readonly Incoming[]): Promise<string> {
  const {
    cwd,
    kernel: { volume },
  } = sandbox;
  const added: string[] = [];
  const notes: string[] = [];
  for (const item of incoming) {
    const journal = volume.begin('transaction');
    const name = freeName(sandbox.vfs, cwd, item.name);
    try {
      await copy(new VFS(volume, { ...HOST, journal }), item, childPath(cwd, name));
      volume.end(journal, true);
    } catch (error) {
      volume.end(journal, false);
      notes.push(`Could not add ${shellQuote(item.name)}: ${describeError(error)}`);
      continue;
    }
    added.push(shellQuote(name));
    if (name !== item.name) notes.push(`${shellQuote(item.name)} was taken, so the new one is ${shellQuote(name)}`);
    if (name.endsWith('.wasm') && !isDirectory(item)) notes.push(`Run it with ${shellQuote(`./${name}`)}`);
  }
  const what = added.length > MOST_NAMED ? `${added.length} items` : added.join(', ');
  return [...(added.length > 0 ? [`Added ${what} to ${cwd}`] : []), ...notes].join('\n');
}
