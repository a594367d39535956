// The Worker's way to the kernel. SQLite's callbacks use `call` in tasks, and the command line awaits `Host.ask`.
import { type Channel, Failure, kernel, type Task } from '../../../workers/channel.js';
import { CWD, type KernelCalls, type Launch, type Place } from '../../../workers/protocol.js';
import type { SqliteCalls } from '../calls.js';

type Calls = KernelCalls & SqliteCalls;
type Caller = <Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>) => Task<ReturnType<Calls[Name]>>;

const POLL_MS = 30;

export const call = kernel as Caller;

export const at = (path: string): Place => [CWD, path];

/** The task's result, or nothing if the filesystem refused. */
export function* attempt<T>(task: Task<T>): Task<T | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return undefined;
  }
}

/** A problem that ends one command of sqlite3's. The message is printed as it is. */
export class Complaint extends Error {
  readonly status: number;

  constructor(message: string, status = 1) {
    super(message);
    this.status = status;
  }
}

export class Host {
  readonly launch: Launch;
  readonly channel: Channel;
  readonly hasPrompt: boolean;
  readonly #longestText: number;
  /** Whether Ctrl-C was pressed since the latest line was typed. */
  interrupted = false;
  #nextPoll = 0;

  static async connect(launch: Launch, channel: Channel): Promise<Host> {
    return new Host(launch, channel, await channel.run(call('describeHost')));
  }

  private constructor(launch: Launch, channel: Channel, about: ReturnType<SqliteCalls['describeHost']>) {
    this.launch = launch;
    this.channel = channel;
    this.hasPrompt = about.hasPrompt;
    this.#longestText = about.longestText;
  }

  async run<T>(task: Task<T>): Promise<T> {
    return this.channel.run(task);
  }

  ask<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>): Promise<ReturnType<Calls[Name]>> {
    return this.run(call(name, ...args));
  }

  isTerminal(fd: number): boolean {
    return this.launch.stdio[fd]?.kind === 'terminal';
  }

  /** For a line, a statement or a value, before it is gathered. */
  checkLength(length: number): void {
    if (length > this.#longestText) throw new Complaint(`Error: limits.stringLength of ${this.#longestText} exceeded`);
  }

  *isInterrupted(): Task<boolean> {
    if (this.hasPrompt && performance.now() > this.#nextPoll) {
      this.#nextPoll = performance.now() + POLL_MS;
      if (yield* call('takeInterrupt')) this.interrupted = true;
    }
    return this.interrupted;
  }
}
