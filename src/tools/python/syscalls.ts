// What Python gets from the kernel beyond WASI: its start-up modules, answers to their requests, permission bits, and
// locks for its sqlite3 module.
import { zipSync } from 'fflate';
import { fsError } from '../../kernel/errors.js';
import { anonymousStat, OpenFile } from '../../kernel/io/open-file.js';
import { ByteQueue } from '../../kernel/io/pipe.js';
import { Tty } from '../../kernel/io/tty.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import type { CommandContext } from '../../kernel/process/command.js';
import type { Process } from '../../kernel/process/process.js';
import { RegularFile } from '../../kernel/vfs/regular-file.js';
import type { Stat } from '../../kernel/vfs/types.js';
import { VFS } from '../../kernel/vfs/vfs.js';
import { decode, encode } from '../../text/bytes.js';
import { Syscalls } from '../../wasi/syscalls.js';
import type { FileStatus, Place } from '../../workers/protocol.js';
import { DatabaseLock } from '../database/lock.js';
import { LEVEL } from '../database/lock-levels.js';
import { LinePrompt } from '../line-prompt.js';
import promptSource from './defersh_prompt.py?raw';
import startupSource from './sitecustomize.py?raw';

const DATABASE_MAGIC = 'SQLite format 3\0';
const LOCK_SUFFIX = '.lock';
// Above those that scripts use.
const LOWEST_FD = 60;

/** The start-up modules are in a filesystem of their own, so that nothing in the sandbox can change or lose them. */
function openModules(): OpenFile {
  const modules = { 'sitecustomize.py': encode(startupSource), 'defersh_prompt.py': encode(promptSource) };
  const vfs = new VFS();
  vfs.writeFile('/modules.zip', zipSync(modules, { level: 0 }));
  return vfs.open('/modules.zip', { read: true });
}

/** Python writes a request here, its words ended by NULs, and then reads the reply. */
class RequestFile extends OpenFile {
  readonly reply = new ByteQueue();

  constructor() {
    super('python-requests', true, true);
  }

  override peek(): Uint8Array | null {
    return this.reply.peek() ?? null;
  }

  override consume(count: number): void {
    this.reply.consume(count);
  }

  override stat(): Stat {
    return anonymousStat('fifo');
  }
}

export class PythonSyscalls extends Syscalls {
  readonly #process: Process;
  readonly #requests = new RequestFile();
  readonly #prompt: LinePrompt | undefined;
  /** By the path of the directory that SQLite believes it has made. */
  readonly #locks = new Map<string, DatabaseLock>();

  constructor(process: Process, ctx: CommandContext) {
    super(process, ctx);
    this.#process = process;
    this.#prompt = LinePrompt.of(process, ctx.env.HOME, '.python_history');
    const [modules, requests] = [openModules(), this.#requests].map((file) => process.fds.add(file, LOWEST_FD));
    const { PYTHONPATH } = ctx.env;
    ctx.env.PYTHONPATH = `/dev/fd/${modules}${PYTHONPATH === undefined ? '' : `:${PYTHONPATH}`}`;
    ctx.env.DEFERSH_REQUESTS = `/dev/fd/${requests}`;
  }

  override write(fd: number, offset: number, bytes: Uint8Array): MaybeAsync<void> {
    if (this.#process.fds.get(fd) !== this.#requests) return super.write(fd, offset, bytes);
    return this.#answer(decode(bytes).split('\0')).then((reply) => this.#requests.reply.push(reply));
  }

  /** WASI has no field for the permission bits, so they go in the digits of ctime below a millisecond, which are free. */
  override stat(target: number | Place, follow: boolean): FileStatus {
    const status = super.stat(target, follow);
    return { ...status, ctime: status.ctime.slice(0, -4) + String(status.mode & 0o7777).padStart(4, '0') };
  }

  /** Under WASI, SQLite locks a database by making a directory beside it, which would outlast a killed Python. */
  override mkdir(place: Place): MaybeAsync<void> {
    const path = this.pathOf(place);
    const database = path.slice(0, -LOCK_SUFFIX.length);
    if (!path.endsWith(LOCK_SUFFIX) || !this.#hasDatabaseOpen(database)) return super.mkdir(place);
    return this.#lock(path, new DatabaseLock(this.#process, this.#process.vfs.realpath(database)));
  }

  override rmdir(place: Place): void {
    const path = this.pathOf(place);
    const lock = this.#locks.get(path);
    if (!lock) return super.rmdir(place);
    this.#locks.delete(path);
    lock.close();
  }

  async #lock(path: string, lock: DatabaseLock): Promise<void> {
    for (const level of [LEVEL.shared, LEVEL.reserved, LEVEL.exclusive]) {
      if (await lock.raise(level)) continue;
      lock.close();
      throw fsError('EEXIST', path);
    }
    this.#locks.set(path, lock);
  }

  #hasDatabaseOpen(path: string): boolean {
    const { fds, vfs } = this.#process;
    const found = vfs.tryStat(path);
    return fds.numbers().some((fd) => {
      const file = fds.get(fd);
      if (!(file instanceof RegularFile) || !file.readable) return false;
      const { dev, ino } = file.stat();
      if (dev !== found?.dev || ino !== found.ino) return false;
      const head = decode(file.readAt(0, DATABASE_MAGIC.length));
      // A new database is empty, or has only later pages until its first commit.
      return head === DATABASE_MAGIC || (file.writable && /^\0*$/.test(head));
    });
  }

  async #answer([verb, subject, number]: string[]): Promise<string> {
    const { vfs, fds } = this.#process;
    if (verb === 'chmod') vfs.chmod(subject, Number(number) & 0o7777);
    else if (verb === 'access') return vfs.permits(subject, Number(number)) ? 'yes' : '';
    else if (verb === 'has-prompt') return this.#prompt ? 'yes' : '';
    else if (verb === 'take-interrupt') return this.#prompt?.takeInterrupt() ? 'yes' : '';
    else if (verb === 'terminal-size') {
      const tty = fds.get(Number(subject));
      if (!(tty instanceof Tty)) throw fsError('EINVAL');
      return `${tty.columns} ${tty.rows}`;
    } else if (verb === 'read-line' && this.#prompt) {
      const { ending, text } = await this.#prompt.read(subject);
      return `${ending} ${text}`;
    } else throw fsError('EINVAL');
    return '';
  }
}
