// What the kernel's thread and a tool's Worker say to each other. They take strict turns.
import type { ErrorCode } from '../kernel/errors.js';
import type { OpenOptions } from '../kernel/vfs/types.js';

/** The most bytes, or JSON, in one message. Whoever has more to say takes several turns. */
export const MESSAGE_BYTES = 1024 * 1024;
export const PAGE_BYTES = 64 * 1024;

/** A path starts at an open directory's descriptor, or at one of these. */
export const ROOT = -1;
export const CWD = -2;
/** Whichever of the two the path was meant for. The Worker's `Libc` tells, or failing that `PathGuesser`. */
export const ROOT_OR_CWD = -3;
/** As an offset: the file's own position, which then advances. */
export const POSITION = -1;

/** `afterSlash`: in the guest's memory a slash stands before the path, as if libc had just skipped it. */
export type Place = [directory: number, path: string, afterSlash?: boolean];
export type FileKind = 'file' | 'directory' | 'symlink' | 'character' | 'terminal' | 'fifo';
/** Decimal, because JSON has no integer of that size. */
export type Nanoseconds = string;
export type Times = { atime?: Nanoseconds; mtime?: Nanoseconds };
export type DirectoryEntry = [name: string, kind: FileKind, ino: number];
export type Interest = [fd: number, direction: 'read' | 'write'];
export type Readiness = { bytes: number; closed: boolean } | null;

export interface OpenedFile {
  fd: number;
  kind: FileKind;
  readable: boolean;
  writable: boolean;
  append: boolean;
}

export interface FileStatus extends Required<Times> {
  kind: FileKind;
  size: number;
  dev: number;
  ino: number;
  nlink: number;
  mode: number;
  ctime: Nanoseconds;
}

export type Opening = OpenOptions & { directory?: boolean };

/** The start of a file comes only if it is a regular one, open just for reading, whose position nothing shares. */
export interface Preview {
  file: OpenedFile;
  status?: FileStatus;
  bytes?: Uint8Array;
}

/** Every ABI is built on these. A `target` is a descriptor or a place, and descriptors are the process's own. */
export interface KernelCalls {
  open(place: Place, options: Opening): OpenedFile;
  /** `close`, `open`, `stat` and `read` in one turn. */
  openAndRead(place: Place, options: Opening, max: number, closeFirst: number | null): Preview;
  close(fd: number): void;
  /** Empty at the end. Unless it may `wait`, it fails with EAGAIN when nothing is ready. */
  read(fd: number, offset: number, max: number, wait: boolean): Uint8Array;
  write(fd: number, offset: number, bytes: Uint8Array): void;
  seek(fd: number, offset: number, from: 'start' | 'position' | 'end'): number;
  resize(fd: number, size: number, onlyGrow: boolean): void;
  setAppend(fd: number, append: boolean): void;
  stat(target: number | Place, follow: boolean): FileStatus;
  setTimes(target: number | Place, follow: boolean, times: Times): void;
  /** Starts a listing, with `.` and `..`. `listMore` continues it. */
  list(directory: number): { entries: DirectoryEntry[]; more: boolean };
  listMore(): { entries: DirectoryEntry[]; more: boolean };
  mkdir(place: Place): void;
  rmdir(place: Place): void;
  unlink(place: Place): void;
  rename(from: Place, to: Place): void;
  link(existing: Place, place: Place, follow: boolean): void;
  symlink(target: string, place: Place): void;
  readlink(place: Place): string;
  /** Waits until a file is ready or the time is up. With `null` there is no time limit. */
  poll(interests: Interest[], ms: number | null): Readiness[];
  raise(signal: number): void;
}

export interface MemoryImport {
  module: string;
  name: string;
  descriptor: WebAssembly.MemoryDescriptor;
}

export interface CoreModule {
  kind: 'module';
  module: WebAssembly.Module;
  memories: MemoryImport[];
}

export interface Component {
  kind: 'component';
  /** An ES module that links the core modules. */
  glue: string;
  modules: Map<string, WebAssembly.Module>;
  interfaces: string[];
}

export type Program = CoreModule | Component;

export interface Launch {
  program: Program;
  argv: readonly string[];
  env: Record<string, string>;
  cwd: string;
  stdio: (OpenedFile | undefined)[];
  /** The imports that run on the kernel's thread, which are called by their index here. */
  hostImports: { module: string; name: string }[];
  /** Without it the two sides post messages, and the guest is suspended through JSPI. */
  shared: SharedArrayBuffer | undefined;
}

export type Ending = { memoryBytes: number } & (
  | { kind: 'exit'; code: number }
  | { kind: 'trap' | 'unlinkable'; reason: string }
);

export type MemoryRequest =
  | ['read', pointer: number, length: number]
  | ['write', pointer: number]
  | ['check', pointer: number, length: number]
  | ['measure', pointer: number]
  | ['allocate', size: number];

export type FromWorker =
  | ['call', name: keyof KernelCalls, args: unknown[]]
  | ['import', index: number, args: string[]]
  | ['packet', more: boolean]
  | ['answer', value?: number]
  | ['fault', reason: string]
  | ['end', Ending];

export type FromHost = ['ok', value?: unknown] | ['error', ErrorCode] | MemoryRequest;

export interface Message<Head> {
  head: Head;
  /** In a message that was received, valid only until the same side sends more bytes. */
  bytes?: Uint8Array;
}

/** A WebAssembly value as text, since JSON holds neither i64 nor every float. */
export function packValue(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  return Object.is(value, -0) ? '-0' : String(Number(value ?? 0));
}

export function unpackValue(text: string): number | bigint {
  return text.endsWith('n') ? BigInt(text.slice(0, -1)) : Number(text);
}

/** For `postMessage`, which would otherwise copy the whole buffer behind a view. */
export function detach<Head>({ head, bytes }: Message<Head>): [Message<Head>, ArrayBuffer[]] {
  const copy = bytes && new Uint8Array(bytes);
  return [{ head, bytes: copy }, copy ? [copy.buffer] : []];
}
