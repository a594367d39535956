// Reads what was dropped or picked. All of it is read before any is written, so no one sees a folder half copied.
import { describeError, fsError } from '../../kernel/errors.js';
import { DEFAULT_LIMITS } from '../../kernel/limits.js';
import type { Parcel } from './place.js';

export type Incoming = File | FileSystemEntry;

// Each read waits on another process, so several go at once.
const READERS = 16;

async function* entriesOf(directory: FileSystemDirectoryEntry): AsyncGenerator<FileSystemEntry> {
  const reader = directory.createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch; (batch = await nextBatch()).length > 0; ) yield* batch;
}

const isDirectory = (item: Incoming): item is FileSystemDirectoryEntry => 'isDirectory' in item && item.isDirectory;

const fileOf = (item: Incoming): File | Promise<File> =>
  item instanceof File ? item : new Promise((resolve, reject) => (item as FileSystemFileEntry).file(resolve, reject));

async function gatherOne(top: Incoming, onProgress: (message: string) => void): Promise<Parcel> {
  const parcel: Parcel = { name: top.name, directories: [], files: [] };
  const unread: [path: string, Incoming][] = [];
  const list = async (item: Incoming, path: string): Promise<void> => {
    if (!isDirectory(item)) return void unread.push([path, item]);
    parcel.directories.push(path);
    onProgress(`Adding ${top.name}: found ${unread.length} files`);
    for await (const entry of entriesOf(item)) await list(entry, `${path}/${entry.name}`);
  };
  await list(top, '');

  const count = unread.length;
  let total = 0;
  const read = async (): Promise<void> => {
    for (let next; (next = unread.shift()); ) {
      onProgress(`Adding ${top.name}: ${parcel.files.length} of ${count} files`);
      const file = await fileOf(next[1]);
      if ((total += file.size) > DEFAULT_LIMITS.fileSystemBytes) throw fsError('ENOSPC');
      parcel.files.push({ path: next[0], bytes: new Uint8Array(await file.arrayBuffer()), mtime: file.lastModified });
    }
  };
  await Promise.all(Array.from({ length: READERS }, read)).finally(() => (unread.length = 0));
  return parcel;
}

export async function gather(incoming: readonly Incoming[], onProgress: (message: string) => void): Promise<Parcel[]> {
  const parcels: Parcel[] = [];
  for (const item of incoming) {
    const unreadable = (error: unknown): Parcel => ({
      name: item.name,
      directories: [],
      files: [],
      problem: describeError(error),
    });
    parcels.push(await gatherOne(item, onProgress).catch(unreadable));
  }
  return parcels;
}
