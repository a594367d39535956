import type { VFS } from '../../../kernel/vfs/vfs.js';
import { childPath } from '../../../text/path.js';

export interface FileSystem {
  type: string;
  mountPoint: string;
  /** Known only of the filesystem in memory. */
  usage?: { bytes: number; usedBytes: number; files: number; usedFiles: number };
}

/** As /proc/mounts lists them. */
export function fileSystems({ volume: { limits, memory, mountPoints } }: VFS): FileSystem[] {
  const usage = {
    bytes: limits.fileSystemBytes,
    usedBytes: memory.usedBytes,
    files: limits.files,
    usedFiles: memory.usedFiles,
  };
  return [
    { type: 'memfs', mountPoint: '/', usage },
    { type: 'devfs', mountPoint: '/dev' },
    { type: 'proc', mountPoint: '/proc' },
    ...Array.from(mountPoints.keys(), (mountPoint) => ({ type: 'provider', mountPoint })),
  ];
}

export function fileSystemAt(vfs: VFS, realPath: string): FileSystem {
  const all = fileSystems(vfs);
  return all.findLast(({ mountPoint }) => childPath(realPath, '').startsWith(childPath(mountPoint, ''))) ?? all[0];
}
