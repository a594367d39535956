import type { Usage } from '../../../kernel/vfs/store.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { childPath } from '../../../text/path.js';

export interface FileSystem {
  type: string;
  mountPoint: string;
  /** A provider does not tell. */
  usage?: Usage;
}

/** As /proc/mounts lists them. */
export function fileSystems({ volume: { memory, mounts } }: VFS): FileSystem[] {
  return [
    { type: 'memfs', mountPoint: '/', usage: memory.usage },
    { type: 'devfs', mountPoint: '/dev' },
    { type: 'proc', mountPoint: '/proc' },
    ...Array.from(mounts, ([mountPoint, { mount }]) => ({ type: mount.kind, mountPoint, usage: mount.usage?.() })),
  ];
}

export function fileSystemAt(vfs: VFS, realPath: string): FileSystem {
  const all = fileSystems(vfs);
  return all.findLast(({ mountPoint }) => childPath(realPath, '').startsWith(childPath(mountPoint, ''))) ?? all[0];
}
