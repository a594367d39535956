// One `objects` directory, read and written by the just-git library: loose objects, packs and deltas.
import type { FileSystem, ObjectStore } from 'just-git';
import type { Session } from '../session.js';

const READ_ONLY = 0o444;
// The library finds its store by looking for a repository, so it is shown one at this place.
const SHOWN_AT = '/.git/objects';

export type Database = ObjectStore;

export async function openDatabase(git: Session, directory: string): Promise<Database> {
  const { vfs, journal, ctx } = git;
  const real = (path: string): string => directory + path.slice(SHOWN_AT.length);
  const refuse = (): Promise<never> => Promise.reject(new Error('the object store asked for more than objects'));
  const files: FileSystem = {
    exists: async (path) => !path.startsWith(`${SHOWN_AT}/`) || vfs.exists(real(path)),
    stat: async () => ({
      isFile: false,
      isDirectory: true,
      isSymbolicLink: false,
      mode: 0o755,
      size: 0,
      mtime: new Date(0),
    }),
    readdir: async (path) => vfs.readdir(real(path)).map(({ name }) => name),
    readFileBuffer: async (path) => {
      await vfs.whenLoaded(real(path));
      // The library keeps a pack once it has read it.
      if (path.includes('/pack/')) ctx.memory.take(vfs.stat(real(path)).size);
      return vfs.readFile(real(path));
    },
    writeFile: async (path, content) => {
      if (!vfs.exists(real(path))) journal.replace(real(path), content, READ_ONLY);
    },
    // The journal makes directories as it needs them.
    mkdir: async () => {},
    readFile: refuse,
    rm: refuse,
  };
  // It is only an ES module, which the `defersh` command cannot `require`.
  const { findRepo } = await import('just-git');
  const found = await findRepo(files, '/');
  if (!found) throw new Error(`cannot open ${directory}`);
  return found.objectStore;
}
