// What a mount needs of `node:fs`, or of a module that stands in for it, and how its answers become the sandbox's.
import { describeError, fsError, isErrorCode, VFSError } from '../errors.js';
import type { FileType, Stat } from '../vfs/types.js';

export interface HostKind {
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink?(): boolean;
}

export interface HostStat extends HostKind {
  size: number;
  mode: number;
  mtimeMs: number;
  ctimeMs: number;
  atimeMs?: number;
  birthtimeMs?: number;
  dev?: number;
  ino?: number;
  nlink?: number;
  uid?: number;
  gid?: number;
}

/**
 * The least of `node:fs` that a mount needs. Without `lstatSync` and `readlinkSync`, symlinks cannot be read. Without
 * `openSync` and the calls on descriptors, files are read and written whole.
 */
export interface NativeFsModule {
  readFileSync(path: string): Uint8Array;
  writeFileSync(path: string, data: string | Uint8Array, options?: { mode?: number }): void;
  existsSync(path: string): boolean;
  statSync(path: string): HostStat;
  readdirSync(path: string, options: { withFileTypes: true }): (HostKind & { name: string })[];
  unlinkSync(path: string): void;
  mkdirSync(path: string, options?: { recursive?: boolean }): unknown;
  rmdirSync(path: string): void;
  renameSync(from: string, to: string): void;
  lstatSync?(path: string): HostStat;
  readlinkSync?(path: string): string;
  symlinkSync?(target: string, path: string): void;
  chmodSync?(path: string, mode: number): void;
  utimesSync?(path: string, atime: number, mtime: number): void;
}

export interface NativeMountOptions {
  readOnly?: boolean;
  /** The default is `node:fs`. */
  fsModule?: NativeFsModule;
}

type NodeFs = typeof import('node:fs');

const DESCRIPTOR_CALLS = [
  ...(['openSync', 'closeSync', 'readSync', 'writeSync', 'fstatSync', 'ftruncateSync', 'fchmodSync'] as const),
  ...(['futimesSync', 'lstatSync', 'readlinkSync', 'symlinkSync', 'chmodSync', 'utimesSync'] as const),
];

/** @internal A module with descriptors. The calls that it may lack are those that a mount can do without. */
export type DescriptorFs = Pick<NodeFs, (typeof DESCRIPTOR_CALLS)[number] | keyof NativeFsModule | 'constants'> &
  Partial<
    Pick<NodeFs, 'linkSync' | 'lutimesSync' | 'lchownSync' | 'accessSync' | 'statfsSync' | 'fsyncSync' | 'realpathSync'>
  >;

/** @internal Reached with no import for a bundler to trip over. A browser has none. */
export const nodeFs = (): NodeFs | undefined => globalThis.process?.getBuiltinModule?.('node:fs');

/** @internal */
export function hasDescriptors(fs: NativeFsModule): fs is NativeFsModule & DescriptorFs {
  const [module, node] = [fs as Partial<NodeFs>, nodeFs()];
  // A copy of `node:fs` that replaces its whole-file calls expects files to go through them.
  const interceptsFiles = module.readFileSync !== node?.readFileSync || module.writeFileSync !== node?.writeFileSync;
  if (module.openSync === node?.openSync && interceptsFiles) return false;
  return !!module.constants && DESCRIPTOR_CALLS.every((name) => typeof module[name] === 'function');
}

/** @internal Sockets and devices count as special files, which are listed and cannot be opened. */
export function kindOfHostFile(kind: HostKind): { type: FileType; special?: Stat['special'] } {
  if (kind.isFile()) return { type: 'file' };
  if (kind.isDirectory()) return { type: 'directory' };
  if (kind.isSymbolicLink?.()) return { type: 'symlink' };
  return { type: 'file', special: (kind as { isFIFO?(): boolean }).isFIFO?.() ? 'fifo' : 'character' };
}

/** @internal */
export const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

/** @internal An error of the host's as one of the sandbox's, about `path`. */
export function fromHostError(error: unknown, path?: string): VFSError {
  if (error instanceof VFSError) return error;
  const code = codeOf(error);
  if (isErrorCode(code)) return fsError(code, path);
  // Node's messages go on to name the host's path, which is none of a script's business.
  const reason = describeError(error).replace(/^E[A-Z]+: ([^,]*),.*/s, '$1');
  return fsError(code === 'EDQUOT' || code === 'EFBIG' ? 'ENOSPC' : 'EIO', path, reason);
}

// Above the devices of the sandbox's own filesystems.
let lastDevice = 0x100;
const devices = new WeakMap<object, Map<number | undefined, number>>();

/** @internal The device number of one of `owner`'s disks. It is the same in every mount, so a file has one identity. */
export function deviceOf(owner: object, disk?: number): number {
  let disks = devices.get(owner);
  if (!disks) devices.set(owner, (disks = new Map()));
  if (!disks.has(disk)) disks.set(disk, ++lastDevice);
  return disks.get(disk) as number;
}
