import { Buffer } from 'builtin:buffer';
import { runtime } from 'builtin:runtime';
import type { Readable, Writable } from 'builtin:stream';
import { invalidType, unsupported } from '../runtime/node-error.js';
import { isUtf8, present } from './parts/bytes.js';
import { type Endpoint, readStream, writeStream } from './parts/descriptor-streams.js';
import { OPEN_FLAGS, toFile, toOptions, toPath, toSpan } from './parts/file-arguments.js';
import { COPYFILE_EXCL, operations, readFailure } from './parts/file-operations.js';
import { Dirent, FILE_TYPES, Stats } from './parts/file-status.js';
import { systemError } from './parts/system-error.js';

type Operation = (...args: unknown[]) => unknown;
type Deferred = (...args: unknown[]) => Promise<unknown>;
type StreamOptions = {
  fd?: unknown;
  flags?: string;
  mode?: number;
  autoClose?: boolean;
  start?: number;
  end?: number;
  encoding?: BufferEncoding;
  highWaterMark?: number;
};

const ACCESS = { F_OK: 0, R_OK: 4, W_OK: 2, X_OK: 1 };
const constants = {
  ...ACCESS,
  ...OPEN_FLAGS,
  COPYFILE_EXCL,
  S_IFMT: 0o170000,
  S_IFREG: FILE_TYPES.file,
  S_IFDIR: FILE_TYPES.directory,
  S_IFLNK: FILE_TYPES.symlink,
  S_IFCHR: FILE_TYPES.character,
  S_IFIFO: FILE_TYPES.fifo,
};

function mapped<From, To>(
  table: Record<string, From>,
  convert: (value: From, name: string) => [string, To],
): Record<string, To> {
  return Object.fromEntries(Object.entries(table).map(([name, value]) => convert(value, name)));
}

// A turn of the event loop comes first, so that a loop of awaited calls can be interrupted.
const nextTurn = (): Promise<void> => new Promise((resolve) => runtime.later(resolve));
const synchronous = operations as unknown as Record<string, Operation>;

const deferred: Record<string, Deferred> = {
  ...mapped(synchronous, (operation, name): [string, Deferred] => [
    name,
    (...args) => nextTurn().then(() => operation(...args)),
  ]),
  // These two may have to wait for a pipe or a terminal.
  async readFile(source, options) {
    const [file, { encoding, flag = 'r' }] = [toFile(source), toOptions(options)];
    await nextTurn();
    if (flag !== 'r') return operations.readFile(file, options);
    const content = await runtime.request('readWhole', file, isUtf8(encoding)).catch((error: unknown) => {
      throw readFailure(error, file);
    });
    return present(content, encoding);
  },
  async read(fd, view, ...rest) {
    const [part, position] = toSpan(view as Uint8Array, rest);
    await nextTurn();
    const bytes = await runtime.request('read', fd as number, part.length, position).catch((error: unknown) => {
      throw systemError(error, 'read');
    });
    if (bytes) part.set(bytes);
    return bytes?.length ?? 0;
  },
};

function withCallback(operation: Deferred, name: string): Operation {
  const passesBuffer = /^(read|writev?)$/.test(name);
  return (...args) => {
    const done = (typeof args.at(-1) === 'function' ? args.pop() : name === 'close' && ((): void => {})) as Operation;
    if (!done) throw invalidType('cb', 'of type function', args.at(-1));
    const succeed = (value: unknown): unknown =>
      value === undefined ? done(null) : passesBuffer ? done(null, value, args[1]) : done(null, value);
    runtime.when(operation(...args), succeed, done);
  };
}

function endpoint(
  path: unknown,
  { fd, flags, mode, autoClose = true, start }: StreamOptions,
  usualFlags: string,
): Endpoint {
  const open = (): number =>
    fd === undefined || fd === null ? operations.open(path, flags ?? usualFlags, mode) : (toFile(fd) as number);
  return { open, closes: autoClose, start };
}

function createReadStream(path: unknown, given?: unknown): Readable {
  const options = toOptions<StreamOptions>(given);
  const { start = 0, end = Infinity, encoding, highWaterMark } = options;
  const stream = readStream(endpoint(path, options, 'r'), {
    length: end - start + 1,
    encoding,
    ...(highWaterMark && { highWaterMark }),
  });
  return Object.assign(stream, { path });
}

function createWriteStream(path: unknown, given?: unknown): Writable {
  const options = toOptions<StreamOptions>(given);
  const { encoding: defaultEncoding, highWaterMark } = options;
  return Object.assign(writeStream(endpoint(path, options, 'w'), { defaultEncoding, highWaterMark }), { path });
}

/** graceful-fs and its like call these on an object of their own, which then stands for the stream. */
function streamClass(create: (path: unknown, options?: unknown) => object): unknown {
  return function FileStream(this: object | undefined, path: unknown, options?: unknown): object {
    const stream = create(path, options);
    if (new.target || !this) return stream;
    const forward: ProxyHandler<object> = {
      get(_, name) {
        const value: unknown = Reflect.get(stream, name);
        return typeof value === 'function' && name !== 'constructor' ? value.bind(stream) : value;
      },
      set: (_, name, value) => Reflect.set(stream, name, value),
    };
    return Object.setPrototypeOf(this, new Proxy(stream, forward)) as object;
  };
}

function fileHandle(fd: number): object {
  const on =
    (name: string): Deferred =>
    async (...args) =>
      deferred[name](handle.fd, ...args);
  const handle = {
    fd,
    async read(first: unknown = {}, ...rest: unknown[]): Promise<object> {
      const isView = ArrayBuffer.isView(first);
      const buffer = isView ? first : ((first as { buffer?: Buffer }).buffer ?? Buffer.alloc(16_384));
      return { bytesRead: await on('read')(buffer, ...(isView ? rest : [first])), buffer };
    },
    write: async (buffer: unknown, ...rest: unknown[]) => ({
      bytesWritten: await on('write')(buffer, ...rest),
      buffer,
    }),
    readFile: on('readFile'),
    writeFile: on('writeFile'),
    appendFile: on('writeFile'),
    stat: on('fstat'),
    truncate: on('ftruncate'),
    chmod: on('fchmod'),
    utimes: on('futimes'),
    sync: on('fsync'),
    datasync: on('fdatasync'),
    createReadStream: (options?: object) => owning(createReadStream(undefined, { ...options, fd, autoClose: false })),
    createWriteStream: (options?: object) => owning(createWriteStream(undefined, { ...options, fd, autoClose: false })),
    async close(): Promise<void> {
      const open = handle.fd;
      handle.fd = -1;
      if (open >= 0) operations.close(open);
    },
  };
  const owning = (stream: Readable | Writable): unknown => stream.on('close', () => void handle.close());
  return handle;
}

function existsSync(path: unknown): boolean {
  try {
    return runtime.call('permits', toPath(path), 0);
  } catch {
    return false;
  }
}

const ABSENT = ['watch', 'watchFile', 'unwatchFile', 'statfs', 'statfsSync', 'readv'];

export default {
  ...ACCESS,
  ...Object.fromEntries(ABSENT.map((name) => [name, unsupported(`fs.${name}`)])),
  ...mapped(synchronous, (operation, name) => [`${name}Sync`, operation]),
  ...mapped(deferred, (operation, name) => [name, withCallback(operation, name)]),
  realpath: Object.assign(withCallback(deferred.realpath, 'realpath'), {
    native: withCallback(deferred.realpath, 'realpath'),
  }),
  realpathSync: Object.assign(operations.realpath, { native: operations.realpath }),
  existsSync,
  exists: (path: unknown, done: (exists: boolean) => void): void => runtime.later(() => done(existsSync(path))),
  createReadStream,
  createWriteStream,
  ReadStream: streamClass(createReadStream),
  WriteStream: streamClass(createWriteStream),
  constants,
  Stats,
  Dirent,
  promises: {
    ...Object.fromEntries(Object.entries(deferred).filter(([name]) => !/^(f|(read|writev?|close)$)/.test(name))),
    open: async (...args: unknown[]): Promise<object> => fileHandle((await deferred.open(...args)) as number),
    constants,
  },
};
