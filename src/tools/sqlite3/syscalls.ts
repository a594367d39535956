// The kernel's side of sqlite3: its locks, its prompt, and the scripts that it starts.
import { createPipe } from '../../kernel/io/pipe.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import type { CommandContext } from '../../kernel/process/command.js';
import { removeAtExit } from '../../kernel/process/context.js';
import type { KernelExecOptions } from '../../kernel/process/exec.js';
import type { Process } from '../../kernel/process/process.js';
import { childPath, dirname } from '../../text/path.js';
import { randomName } from '../../text/random-name.js';
import { Syscalls } from '../../wasi/syscalls.js';
import { DatabaseLock } from '../database/lock.js';
import { LinePrompt, type Typed } from '../line-prompt.js';
import type { SqliteCalls } from './calls.js';

type Served = {
  [Name in keyof SqliteCalls]: (...args: Parameters<SqliteCalls[Name]>) => MaybeAsync<ReturnType<SqliteCalls[Name]>>;
};

export class SqliteSyscalls extends Syscalls implements Served {
  readonly #process: Process;
  readonly #ctx: CommandContext;
  readonly #prompt: LinePrompt | undefined;
  readonly #locks = new Map<number, DatabaseLock>();
  readonly #pipes = new Map<number, Promise<number>>();

  constructor(process: Process, ctx: CommandContext) {
    super(process, ctx);
    this.#process = process;
    this.#ctx = ctx;
    this.#prompt = LinePrompt.of(process, ctx.env.HOME, '.sqlite_history');
  }

  describeHost(): ReturnType<SqliteCalls['describeHost']> {
    return { hasPrompt: !!this.#prompt, longestText: this.#process.kernel.limits.stringLength };
  }

  realPath(path: string): string {
    return this.#process.vfs.canonicalPath(path);
  }

  raiseLock(database: number, level: number): Promise<boolean> {
    return this.#lockOf(database).raise(level);
  }

  lowerLock(database: number, level: number): Promise<void> {
    return this.#lockOf(database).lower(level);
  }

  hasWriter(database: number): Promise<boolean> {
    return this.#lockOf(database).hasWriter();
  }

  takeLog(database: number): Promise<ReturnType<SqliteCalls['takeLog']>> {
    return this.#lockOf(database).takeLog();
  }

  releaseLog(database: number): void {
    this.#lockOf(database).releaseLog();
  }

  closeDatabase(database: number): void {
    this.#locks.get(database)?.close();
    this.#locks.delete(database);
    this.close(database);
  }

  isOpen(path: string): boolean {
    const processes = [...this.#process.kernel.processes.values()];
    return processes.some(({ fds }) => fds.numbers().some((fd) => fds.get(fd)?.path === path));
  }

  draftBeside(path: string): string {
    const draft = childPath(dirname(path), `.draft.${randomName(8)}`);
    const { vfs } = this.#process;
    vfs.writeFile(draft, '', { mode: vfs.tryStat(path)?.mode });
    removeAtExit(this.#process, draft);
    return draft;
  }

  hold(bytes: number): void {
    this.#process.memory.hold(bytes);
  }

  readLine(prompt: string): MaybeAsync<Typed> {
    return this.#prompt?.read(prompt) ?? { ending: 'ended', text: '' };
  }

  takeInterrupt(): boolean {
    return this.#prompt?.takeInterrupt() ?? false;
  }

  runScript(script: string): Promise<number> {
    this.#prompt?.passInterrupts();
    return this.#ctx.exec(script);
  }

  openPipe(script: string, end: 0 | 1): number {
    const { reader, writer } = createPipe(this.#process.kernel.limits);
    const [theirs, ours] = end === 0 ? [reader, writer] : [writer, reader];
    const fd = this.#process.fds.add(ours);
    const prepare = ({ fds }: Process): void => {
      fds.set(fd, undefined);
      fds.set(end, theirs.retain());
    };
    const ended = this.#ctx.exec(script, { prepare } as KernelExecOptions).finally(() => theirs.release());
    ended.catch(() => {});
    this.#pipes.set(fd, ended);
    return fd;
  }

  closePipe(fd: number): MaybeAsync<number> {
    const ended = this.#pipes.get(fd);
    this.#pipes.delete(fd);
    this.#process.fds.set(fd, undefined);
    return ended ? this.#process.waitFor(ended) : 0;
  }

  #lockOf(database: number): DatabaseLock {
    const process = this.#process;
    let lock = this.#locks.get(database);
    if (!lock) this.#locks.set(database, (lock = new DatabaseLock(process, process.fds.require(database).path)));
    return lock;
  }
}
