// Node's API is written once, against these calls. A package makes them directly, and `node` from inside QuickJS.
// So arguments and results are JSON, or bytes.
import type { Dirent, OpenOptions, Stat } from '../../kernel/vfs/types.js';

export type Data = string | Uint8Array;

/** An import statement, or a re-export, with the names that it needs the other module to have. */
export interface ModuleRequest {
  specifier: string;
  names: string[];
  /** As in `export * from`. */
  star: boolean;
}

/** An `id` is a real path, a URL, or `node:` and the name of a built-in. A redirect changes it. */
export type ModuleSource = { id: string; code: string } & (
  | { format: 'json' | 'commonjs' }
  | { format: 'module'; requests: ModuleRequest[]; awaits: boolean }
);

/** The name by which rewritten code reaches the loader. */
export const LOADER = '__defersh';
/** The global by which code that is made at run time imports, in QuickJS. */
export const LATE_IMPORT = '__defershImport';

export interface ProcessInfo {
  argv: string[];
  env: Record<string, string>;
  pid: number;
  ppid: number;
  uid: number;
  gid: number;
}

export interface SpawnRequest {
  argv: string[];
  cwd?: string;
  env: Record<string, string>;
  /** A number is one of the caller's descriptors. */
  stdio: ('pipe' | 'ignore' | number)[];
  timeout?: number;
}

export interface ChildEnding {
  code: number | null;
  signal: string | null;
}

export interface HttpRequest {
  url: string;
  method: string;
  headers: [string, string][];
  redirect: 'follow' | 'manual';
}

export interface HttpResponse {
  url: string;
  status: number;
  statusText: string;
  headers: [string, string][];
}

export interface FileCalls {
  open(path: string, options: OpenOptions): number;
  close(fd: number): void;
  /** `null` at the end. Without a `position`, the file's own is used. */
  read(fd: number, max: number, position: number | null): Uint8Array | null | Promise<Uint8Array | null>;
  readWhole(file: string | number, asText: boolean): Data | Promise<Data>;
  /** Settles when a read would not wait, with false at the end. A terminal tells of its end only once. */
  readable(fd: number): Promise<boolean>;
  /** Gives whether there is room for more. */
  write(fd: number, position: number | null, data: Data): boolean | Promise<boolean>;
  drain(fd: number): Promise<void>;
  writeWhole(path: string, mode: number | null, data: Data): void;
  resize(file: string | number, size: number): void;
  stat(file: string | number, follow: boolean): Stat;
  /** Unlike `stat`, it never fails. */
  permits(path: string, access: number): boolean;
  list(path: string): Dirent[];
  mkdir(path: string, recursive: boolean, mode: number): void;
  remove(path: string, how: 'unlink' | 'rmdir' | 'rmdirRecursive'): void;
  rename(from: string, to: string): void;
  copyFile(from: string, to: string): void;
  link(existing: string, path: string): void;
  symlink(target: string, path: string): void;
  readlink(path: string): string;
  realpath(path: string): string;
  chmod(file: string | number, mode: number): void;
  chown(path: string, uid: number, gid: number): void;
  utimes(file: string | number, atime: number, mtime: number): void;
}

export interface ProcessCalls {
  cwd(): string;
  chdir(path: string): void;
  umask(mask: number | null): number;
  /** The size of the terminal that `fd` is, if it is one. */
  terminal(fd: number): { columns: number; rows: number } | null;
  setRawMode(on: boolean): void;
  /** `fds` are the caller's ends of the pipes. */
  spawn(request: SpawnRequest): { pid: number; fds: (number | null)[] };
  wait(pid: number): Promise<ChildEnding>;
  /** Gives false if `pid` is neither the caller nor a running child of it. */
  kill(pid: number, signal: string | number): boolean;
  /** Runs a child to its end, feeding it `input` and gathering what it writes to pipes. */
  runChild(request: SpawnRequest, input: Data): Promise<ChildEnding & { pid: number; output: (Uint8Array | null)[] }>;
}

export interface HttpCalls {
  /** The caller chooses `id`, so that it can cancel before the response comes. */
  httpStart(id: number, request: HttpRequest, body: Uint8Array | null): Promise<HttpResponse>;
  httpRead(id: number): Promise<Uint8Array | null>;
  httpCancel(id: number): void;
}

export interface ModuleCalls {
  resolve(specifier: string, parent: string, by: 'import' | 'require'): string;
  /** With `thorough` the code is always parsed, which finds a syntax error's place. */
  load(id: string, thorough: boolean): ModuleSource | Promise<ModuleSource>;
}

export interface SystemCalls extends FileCalls, ProcessCalls, HttpCalls, ModuleCalls {}

export type CallName = keyof SystemCalls;
export type CallResult<Name extends CallName> = Awaited<ReturnType<SystemCalls[Name]>>;

/** Work that is under way. Unless it is told otherwise, it keeps `node` running. */
export interface Pending {
  keepAlive(on: boolean): void;
}

/** What differs between the host's realm and QuickJS. */
export interface Platform {
  readonly info: ProcessInfo;
  /** Waits for the result. Where nothing can block, a call that would have to throws. */
  readonly call: <Name extends CallName>(name: Name, ...args: Parameters<SystemCalls[Name]>) => CallResult<Name>;
  readonly request: <Name extends CallName>(
    name: Name,
    ...args: Parameters<SystemCalls[Name]>
  ) => Promise<CallResult<Name>> & Pending;
  /** Without `ms`, it fires in the next turn of the event loop. */
  startTimer(ms: number | undefined, fire: () => void): Pending & { cancel(): void };
  /** The value of an expression, which is evaluated in the global scope. */
  evaluate(code: string, filename: string): unknown;
  /** The CommonJS source of a built-in module. */
  builtinSource(name: string): string;
  /** Ends the command. It may return, and its caller must then unwind. */
  exit(code: number): void;
  /** Ends the command for an exception that nothing caught. */
  fail(error: unknown): void;
  /** Whether `call` can wait. */
  readonly blocks: boolean;
  /** For a package: settles when its command has ended. */
  readonly ended?: Promise<void>;
}
