import type { Stat } from '../../../kernel/vfs/types.js';

export const FILE_TYPES = { file: 0o100000, directory: 0o40000, symlink: 0o120000, character: 0o20000, fifo: 0o10000 };

type Kind = keyof typeof FILE_TYPES;

class Typed {
  readonly #kind: Kind;

  constructor(kind: Kind) {
    this.#kind = kind;
  }

  isFile(): boolean {
    return this.#kind === 'file';
  }

  isDirectory(): boolean {
    return this.#kind === 'directory';
  }

  isSymbolicLink(): boolean {
    return this.#kind === 'symlink';
  }

  isCharacterDevice(): boolean {
    return this.#kind === 'character';
  }

  isFIFO(): boolean {
    return this.#kind === 'fifo';
  }

  isBlockDevice(): boolean {
    return false;
  }

  isSocket(): boolean {
    return false;
  }
}

export class Stats extends Typed {
  constructor(stat: Stat, bigint = false) {
    const { dev, nlink, uid, gid, ino, size, special = stat.type } = stat;
    super(special);
    const times = ['atime', 'mtime', 'ctime', 'birthtime'] as const;
    Object.assign(
      this,
      { dev, mode: FILE_TYPES[special] | stat.mode, nlink, uid, gid, rdev: 0, blksize: 4096, ino, size },
      { blocks: Math.ceil(size / 512) },
      Object.fromEntries(times.map((time) => [`${time}Ms`, stat[time]])),
      Object.fromEntries(times.map((time) => [time, new Date(stat[time])])),
    );
    if (!bigint) return;
    for (const [name, value] of Object.entries(this)) {
      if (typeof value === 'number') Reflect.set(this, name, BigInt(Math.floor(value)));
    }
    for (const time of times) Reflect.set(this, `${time}Ns`, BigInt(Math.round(stat[time] * 1000)) * 1000n);
  }
}

export class Dirent extends Typed {
  readonly name: string;
  readonly parentPath: string;
  readonly path: string;

  constructor(name: string, kind: Kind, directory: string) {
    super(kind);
    this.name = name;
    this.parentPath = this.path = directory;
  }
}

type Done = (error: null, entry?: Dirent | null) => void;

/** An open directory, whose entries have all been read already. */
export class Dir {
  readonly path: string;
  readonly #entries: Dirent[];

  constructor(path: string, entries: Dirent[]) {
    this.path = path;
    this.#entries = entries.reverse();
  }

  readSync(): Dirent | null {
    return this.#entries.pop() ?? null;
  }

  closeSync(): void {}

  async read(done?: Done): Promise<Dirent | null> {
    const entry = await Promise.resolve(this.readSync());
    done?.(null, entry);
    return entry;
  }

  async close(done?: Done): Promise<void> {
    await Promise.resolve();
    done?.(null);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Dirent> {
    for (let entry; (entry = this.readSync()); ) yield entry;
  }
}
