// A `FileSystemDirectoryHandle` as a source: a folder that the user picked, or the origin's private file system.
import { compileGlob } from '../../text/glob.js';
import { wrongArgument } from '../arguments.js';
import { describeError, fsError } from '../errors.js';
import type { Source, SourceEntry } from './source.js';

/** A `FileSystemDirectoryHandle`, in a way that also compiles without the DOM's types. */
export interface DirectoryHandle {
  readonly kind: string;
  getDirectoryHandle(name: string, options?: { create?: boolean }): Promise<unknown>;
}

export interface DirectoryOptions {
  /** What to leave out: globs for names or for paths such as `/build/*.o`, or a test of a path. */
  exclude?: readonly string[] | ((path: string) => boolean);
  /** Told how many files have been listed so far. */
  onProgress?: (files: number) => void;
}

type Folder = FileSystemDirectoryHandle & { values(): AsyncIterable<FileSystemHandle> };

/** How many files are asked for their size at once. */
const BATCH = 64;

const isMissing = (error: unknown): boolean => /NotFound|TypeMismatch/.test((error as Error)?.name);

function excluder({ exclude = [] }: DirectoryOptions): (path: string) => boolean {
  if (typeof exclude === 'function') return exclude;
  if (!Array.isArray(exclude)) throw wrongArgument('exclude', 'an array of globs, or a function', exclude);
  const rules = exclude.map((glob: string) => {
    const pattern = glob.replace(/^\.?\/|\/$/g, '');
    return { glob: compileGlob(pattern), isPath: glob.startsWith('/') || pattern.includes('/') };
  });
  return (path) => rules.some(({ glob, isPath }) => glob.test(path.slice(isPath ? 1 : path.lastIndexOf('/') + 1)));
}

async function describeFile(path: string, handle: FileSystemHandle): Promise<SourceEntry> {
  const { size, lastModified } = await (handle as FileSystemFileHandle).getFile();
  return { path, size, mtime: lastModified };
}

/** @internal */
export function directorySource(handle: DirectoryHandle, options: DirectoryOptions): Source {
  if (typeof handle?.getDirectoryHandle !== 'function')
    throw wrongArgument('directory', 'a FileSystemDirectoryHandle', handle);
  const [root, isExcluded] = [handle as Folder, excluder(options)];

  /** Finding a file again by its path takes a call to the browser for each directory. */
  const listed = new Map<string, FileSystemFileHandle>();

  async function locate(path: string, create = false): Promise<[folder: FileSystemDirectoryHandle, name: string]> {
    // The browser would mend such a name, and so write to another file.
    if (!path.isWellFormed()) throw new Error('its name is not UTF-8');
    const names = path.split('/').slice(1);
    let folder: FileSystemDirectoryHandle = root;
    for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create });
    return [folder, names[names.length - 1]];
  }

  async function fileAt(path: string, create = false): Promise<FileSystemFileHandle> {
    const [folder, name] = await locate(path, create);
    return folder.getFileHandle(name, { create });
  }

  async function walk(folder: Folder, prefix: string, found: SourceEntry[]): Promise<SourceEntry[]> {
    const files: FileSystemHandle[] = [];
    for await (const child of folder.values()) {
      const path = `${prefix}/${child.name}`;
      if (isExcluded(path)) continue;
      if (child.kind === 'file') {
        files.push(child);
        listed.set(path, child as FileSystemFileHandle);
      } else {
        found.push({ path, type: 'directory', size: 0 });
        await walk(child as Folder, path, found);
      }
    }
    for (let at = 0; at < files.length; at += BATCH) {
      const batch = files.slice(at, at + BATCH).map((file) => describeFile(`${prefix}/${file.name}`, file));
      found.push(...(await Promise.all(batch)));
      options.onProgress?.(found.length);
    }
    return found;
  }

  /** Such a directory looks empty from the sandbox, and stays for the sake of what is in it. */
  async function holdsOnlyExcluded(path: string): Promise<boolean> {
    const located = await locate(`${path}/`).catch(() => undefined);
    let isEmpty = true;
    for await (const { name } of (located?.[0] as Folder | undefined)?.values() ?? []) {
      if (!isExcluded(`${path}/${name}`) && !(await holdsOnlyExcluded(`${path}/${name}`))) return false;
      isEmpty = false;
    }
    return !isEmpty;
  }

  return {
    list: () => walk(root, '', []),
    async read(path) {
      const file = await (listed.get(path) ?? (await fileAt(path))).getFile();
      return new Uint8Array(await file.arrayBuffer());
    },
    async write(path, bytes) {
      // The browser writes to a file of its own, and puts that in place at `close`.
      const stream = await (await fileAt(path, true)).createWritable();
      try {
        await stream.write(bytes as Uint8Array<ArrayBuffer>);
      } catch (error) {
        await stream.abort().catch(() => {});
        throw error;
      }
      await stream.close();
    },
    async remove(path) {
      try {
        listed.delete(path);
        const [folder, name] = await locate(path);
        // Not recursively: what is left in a directory was excluded or is new, and no one asked to remove it.
        await folder.removeEntry(name);
      } catch (error) {
        if (!isMissing(error) && !(await holdsOnlyExcluded(path))) throw error;
      }
    },
    async makeDirectory(path) {
      await locate(`${path}/`, true);
    },
    async look(path) {
      try {
        return await describeFile(path, await fileAt(path));
      } catch (error) {
        if (isMissing(error)) return undefined;
        throw fsError('EIO', path.slice(1), describeError(error));
      }
    },
  };
}
