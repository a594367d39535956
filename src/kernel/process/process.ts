// A process is a running command: an object on the host's thread, with descriptors, a directory and a user. Its signals,
// job control, waits and cleanups in progress each have a part of their own in this folder, and this file ties them
// together into the one way that a command ends.
import { isThenable } from '../../defer/disposable.js';
import type { DeferStack } from '../../defer/stack.js';
import type { Ending } from '../../defer/types.js';
import { type Cleaner, CleanupFrames } from './cleanup-frames.js';
import { type Attachment, JobControl, type JobMember } from './job-control.js';
import { SignalState } from './signal-state.js';
import { CleanupLedger } from './cleanups.js';
import { describeError } from '../errors.js';
import { Descriptors } from '../io/descriptors.js';
import type { Tty } from '../io/tty.js';
import type { Kernel } from '../kernel.js';
import { andThen, catching, type MaybeAsync } from '../maybe-async.js';
import { MemoryAccount, type Recount } from '../memory.js';
import { startTimer } from './scheduler.js';
import { defaultAction, Interrupt, SIGCONT, SIGKILL, SIGTERM } from './signals.js';
import type { Journal } from '../history/journal.js';
import { type Actor, ROOT_ID, USER_ID } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import { Waits, type WaitStarter } from './waits.js';

export interface SpawnOptions {
  argv: readonly string[];
  attachment?: Attachment;
  /** A session gives each of its runs the same pid. */
  pid?: number;
  /** The body always ends once its waits reject, and runs its own cleanups on the way. It is never abandoned. */
  cooperative?: boolean;
}

/** The program that takes over a process when its body returns. */
export interface Successor {
  /** The descriptors that it will have, which the process closes if it never starts. */
  readonly fds: Descriptors;
  start(): MaybeAsync<number>;
}

// Nested processes start on the caller's stack; every so many levels one starts on an empty stack instead.
const LEVELS_PER_STACK = 12;

/** A running command. However it ends, it takes one path: children, then cleanups, then descriptors. */
export class Process implements Actor, Cleaner, JobMember {
  readonly kernel: Kernel;
  readonly pid: number;
  readonly startedAt: number = Date.now();
  readonly fds: Descriptors;
  readonly signals: SignalState;
  readonly job: JobControl;
  readonly cleaning: CleanupFrames;
  readonly children: Set<Process> = new Set();
  /** Shared by everything that one run started, orphans included. */
  readonly family: { overran: boolean };
  argv: readonly string[];
  parent: Process | undefined;
  cooperative: boolean;
  uid: number;
  gid: number;
  umask: number;
  cwd: string;
  /** The controlling terminal, /dev/tty. */
  tty: Tty | undefined;
  journal: Journal | undefined;
  /** Runs after the last cleanup, when the exit code is known. It is how a transaction ends. */
  finalize: ((exitCode: number) => MaybeAsync<unknown>) | undefined;
  /** Its transaction has been kept, so it is too late for an abort to make it a failure. */
  committed = false;
  successor: Successor | undefined;
  exitCode: number | undefined;

  readonly #depth: number;
  readonly #waits = new Waits();
  #vfs: VFS | undefined;
  #memory: MemoryAccount | undefined;
  #ledger: CleanupLedger | undefined;
  #stack: DeferStack | undefined;
  #exitListeners: ((exitCode: number) => void)[] | undefined;
  #abandon: (() => void) | undefined;
  #cancelGrace: (() => void) | undefined;
  #cleanupFailed = false;

  constructor(kernel: Kernel, pid: number, parent: Process | undefined, options: SpawnOptions) {
    this.kernel = kernel;
    this.pid = pid;
    this.parent = parent;
    this.argv = options.argv;
    const { attachment = 'child' } = options;
    this.signals = new SignalState(parent?.signals);
    this.job = new JobControl(this, this.#waits, attachment);
    this.cleaning = new CleanupFrames(this, attachment === 'child' ? parent?.cleaning.deferDeadline : undefined);
    this.cooperative = options.cooperative ?? false;
    this.fds = new Descriptors(kernel.limits, parent?.fds);
    this.family = parent?.family ?? { overran: false };
    this.uid = parent?.uid ?? USER_ID;
    this.gid = parent?.gid ?? USER_ID;
    this.umask = parent?.umask ?? 0o022;
    this.cwd = parent?.cwd ?? '/';
    this.tty = parent?.tty;
    this.journal = parent?.journal;
    this.#depth = parent ? parent.#depth + 1 : 1;
    parent?.children.add(this);
  }

  get name(): string {
    const [command = ''] = this.argv;
    return command.slice(command.lastIndexOf('/') + 1);
  }

  get privileged(): boolean {
    return this.uid === ROOT_ID;
  }

  get vfs(): VFS {
    return (this.#vfs ??= new VFS(this.kernel.volume, this));
  }

  /** What the command has gathered, against `limits.memoryBytes`. */
  get memory(): MemoryAccount {
    return (this.#memory ??= this.openMemoryAccount());
  }

  /** An account that closes when the process ends, if not before. */
  openMemoryAccount(recount?: Recount): MemoryAccount {
    const account = new MemoryAccount(this.kernel.memory, recount);
    this.onExit(() => account.close());
    return account;
  }

  get revoked(): boolean {
    return this.exitCode !== undefined;
  }

  get aborted(): Interrupt | undefined {
    return this.signals.aborted;
  }

  /** What a wait would throw now: `aborted`, except while a cleanup runs. */
  get interruption(): Interrupt | undefined {
    return this.#waits.interruption;
  }

  get signal(): AbortSignal {
    return this.signals.abortSignal;
  }

  get ledger(): CleanupLedger {
    return (this.#ledger ??= new CleanupLedger(this.pid, this.kernel));
  }

  /** The stack behind `ctx.defer`. */
  get stack(): DeferStack {
    if (this.#stack) return this.#stack;
    const onError = (error: unknown, label: string): void => {
      this.#cleanupFailed = true;
      this.warn(`${this.name}: cleanup '${label}' failed: ${describeError(error)}\n`);
      this.#abortChildren(new Interrupt(SIGTERM), 'child');
    };
    this.#stack = this.ledger.createStack({ timeout: this.kernel.limits.cleanupMs, throwOnError: false, onError });
    this.#stack.refusal = ({ essential }) => (essential ? undefined : this.kernel.unwinding.refusal(this));
    if (this.revoked) this.#stack.unwind();
    return this.#stack;
  }

  get isCleaning(): boolean {
    return this.cleaning.isActive;
  }

  /** Carries on from the session's previous process, as its next turn. */
  succeed(previous: Process): void {
    this.cwd = previous.cwd;
    this.umask = previous.umask;
    this.#ledger = previous.#ledger;
  }

  /** Runs the body and then everything that ends the process. It never throws, and is synchronous if they are. */
  run(body: (process: Process) => unknown): MaybeAsync<number> {
    this.kernel.started(this);
    this.kernel.unwinding.started(this);
    let result: unknown;
    try {
      result = this.#depth % LEVELS_PER_STACK === 0 ? Promise.resolve(this).then(body) : this.#handOver(body(this));
    } catch (error) {
      return this.#finish({ status: 'failure', value: 1, error });
    }
    if (!isThenable(result)) return this.#finish(endingOf(result));
    return new Promise<Ending>((resolve) => {
      this.#abandon = () => resolve({ status: 'aborted' });
      if (this.aborted) this.#startGrace(this.aborted);
      void this.#follow(result).then(resolve);
    }).then((ending) => this.#finish(ending));
  }

  /** Waits for the body, and for each program that replaces it. */
  async #follow(first: PromiseLike<unknown>): Promise<Ending> {
    try {
      let result: unknown = first;
      while (isThenable(result)) result = this.#handOver(await result);
      return endingOf(result);
    } catch (error) {
      return { status: 'failure', value: 1, error };
    }
  }

  /** Starts the successors of a body that has returned, until one has to wait. */
  #handOver(returned: unknown): unknown {
    let result = returned;
    while (this.successor && !this.aborted && !isThenable(result)) {
      const { successor } = this;
      this.successor = undefined;
      result = successor.start();
    }
    return result;
  }

  /** Settles with the exit code, after cleanup. */
  exited(): Promise<number> {
    return new Promise((resolve) => this.onExit(resolve));
  }

  onExit(listener: (exitCode: number) => void): void {
    if (this.exitCode !== undefined) listener(this.exitCode);
    else (this.#exitListeners ??= []).push(listener);
  }

  beforeExit(label: string, finish: (isAborted: boolean) => Promise<void> | void): void {
    this.stack.defer(() => finish(this.aborted !== undefined), { label });
  }

  /** Writes to stderr, if it can. */
  warn(message: string): void {
    try {
      this.fds.get(2)?.write(message, this);
    } catch {
      // A broken stderr leaves nowhere to report to.
    }
  }

  /** A wait that rejects when the process is interrupted, and is held back while it is stopped. */
  wait<T>(start: WaitStarter<T>): Promise<T> {
    return this.#waits.add(start);
  }

  /** Waits for outside work, which carries on unobserved after an interruption. */
  waitFor<T>(promise: PromiseLike<T>): Promise<T> {
    promise.then(undefined, () => {});
    return this.wait((resolve, reject) => void promise.then(resolve, reject));
  }

  sleep(ms: number): Promise<void> {
    return this.wait((resolve) => startTimer(ms, resolve));
  }

  /** Rejects the pending waits without ending the process, as a trapped signal does. */
  interruptWaits(error: unknown): void {
    this.#waits.cancelAll(error);
  }

  /** Throws if interrupted. Gives a promise to await when the time slice is spent. */
  checkpoint(): Promise<void> | undefined {
    return this.#waits.checkpoint();
  }

  /** A `checkpoint` for tight loops: it reads the clock only now and then. */
  tick(): Promise<void> | undefined {
    return this.#waits.tick();
  }

  kill(signal: number): void {
    if (this.revoked) return;
    if (signal === SIGCONT) this.job.resume();
    const handler = this.signals.handlerFor(signal);
    if (handler) return handler === 'ignore' ? undefined : handler();
    const action = defaultAction(signal);
    if (action === 'terminate') this.abort(new Interrupt(signal));
    else if (action === 'stop' && !this.aborted) this.job.stop();
  }

  /** Makes a job this process's child, as `fg` does. */
  adopt(child: Process): void {
    if (child.revoked) return;
    child.parent?.children.delete(child);
    child.parent = this;
    child.job.attachment = 'child';
    this.children.add(child);
    child.#joinLine(this.journal);
  }

  /** The line that started a job has ended, so its changes now belong to the one that brought it back. */
  #joinLine(journal: Journal | undefined): void {
    if (!this.journal?.current) this.journal = journal;
    for (const child of this.children) child.#joinLine(journal);
  }

  /** Ends the process, whatever its handlers. A cleanup or trap that is already running is left to finish. */
  abort(reason: Interrupt): void {
    if (this.revoked || this.aborted || this.committed) return;
    this.signals.aborted = reason;
    this.kernel.unwinding.aborted(this);
    this.job.resume();
    if (reason.signal !== SIGKILL && !this.kernel.unwinding.refusal(this)) this.cleaning.wake();
    if (!this.isCleaning) this.#interrupt(reason, 'background');
    this.signals.announceAbort();
    this.#startGrace(reason);
  }

  /**
   * Runs one cleanup of a cooperative process. Waits work in it even after an abort, until its time is up
   * or a further Ctrl-C skips it, when they throw. One that another cleanup deferred shares that one's `deadline`.
   */
  runCleanup<T>(work: () => MaybeAsync<T>, deadline?: number): MaybeAsync<T> {
    return andThen(this.#abortedChildrenEnded(), () => {
      this.#checkTimeToUnwind();
      return this.cleaning.run(work, deadline);
    });
  }

  /** Runs a trap, which an abort leaves to finish as a cleanup. */
  protect<T>(work: () => MaybeAsync<T>): MaybeAsync<T> {
    this.#checkTimeToUnwind();
    return this.cleaning.protect(work);
  }

  #checkTimeToUnwind(): void {
    const refusal = this.kernel.unwinding.refusal(this);
    if (refusal) throw refusal;
  }

  /** The time for unwinding is spent, so whatever the process is doing must stop. */
  outOfTime(reason: Interrupt): void {
    this.abort(reason);
    this.cleaning.cutAll(reason);
  }

  cleanupBegan(): void {
    this.#waits.interruption = undefined;
  }

  cleanupEnded(cut: Interrupt | undefined): void {
    const reason = (this.#waits.interruption = this.isCleaning ? cut : this.aborted);
    if (reason) this.#abortChildren(reason, this.isCleaning ? 'child' : 'background');
  }

  cleanupCut(reason: Interrupt): void {
    this.#interrupt(reason, 'child');
  }

  skipDeferred(reason: Interrupt): boolean {
    const skip = this.#stack?.skip;
    skip?.(reason);
    return skip !== undefined;
  }

  #interrupt(reason: Interrupt, reach: Attachment): void {
    this.#waits.interruption = reason;
    this.#abortChildren(reason, reach);
    this.#waits.cancelAll(reason);
  }

  /** A shell runs its own trap for the signal as it unwinds. Any other handler gets the grace period first. */
  #abortChildren(reason: Interrupt, reach: Attachment): void {
    for (const child of [...this.children]) {
      if (child.job.attachment !== 'child' && child.job.attachment !== reach) continue;
      child.job.attachment = 'child';
      if (child.cooperative || typeof child.signals.handlerFor(reason.signal) !== 'function') child.abort(reason);
      else if (!child.#cancelGrace) {
        child.#cancelGrace = startTimer(this.kernel.limits.graceMs, () => child.abort(reason));
        child.job.resume();
        child.kill(reason.signal);
      }
    }
  }

  #abortedChildrenEnded(): MaybeAsync<unknown> {
    if (this.children.size === 0) return undefined;
    const ending = [...this.children].filter((child) => child.aborted ?? child.#cancelGrace);
    return ending.length > 0 ? Promise.all(ending.map((child) => child.exited())) : undefined;
  }

  #startGrace({ signal }: Interrupt): void {
    if (!this.#abandon || this.cooperative) return;
    this.#cancelGrace?.();
    this.#cancelGrace = startTimer(signal === SIGKILL ? 0 : this.kernel.limits.graceMs, this.#abandon);
  }

  #endChildren(): MaybeAsync<unknown> {
    if (this.children.size === 0) return undefined;
    this.#abortChildren(this.aborted ?? new Interrupt(SIGTERM), 'child');
    return this.#abortedChildrenEnded();
  }

  #finish(ending: Ending): MaybeAsync<number> {
    this.#abandon = undefined;
    this.#cancelGrace?.();
    if (!this.#stack && !this.finalize && this.children.size === 0 && !('error' in ending))
      return this.#exit(ending.value);
    return andThen(this.#endChildren(), () => {
      const { aborted } = this;
      const outcome: Ending = aborted ? { status: 'aborted', value: aborted.status, error: aborted } : ending;
      this.cleaning.begin();
      const unwound = catching<unknown>(
        () => this.stack.unwind(outcome),
        (error) => {
          if (!aborted) this.warn(`${this.name}: ${error instanceof Error ? error.message : String(error)}\n`);
          return 1;
        },
      );
      return andThen(unwound, (value) => {
        const finalized = andThen(this.#endChildren(), () => this.finalize?.(this.#exitCodeFor(value)));
        return andThen(finalized, () => this.#exit(value));
      });
    });
  }

  #exitCodeFor(value: unknown): number {
    return this.aborted?.status ?? (toExitCode(value) || Number(this.#cleanupFailed));
  }

  #exit(value: unknown): number {
    const onCloseError = (error: unknown): void => {
      this.#cleanupFailed = true;
      this.warn(`${this.name}: write error: ${describeError(error)}\n`);
    };
    this.successor?.fds.closeAll(onCloseError);
    this.fds.closeAll(onCloseError);
    const exitCode = this.#exitCodeFor(value);
    this.exitCode = exitCode;
    this.cleaning.clear();
    this.#waits.interruption = this.aborted ?? ENDED;
    this.#waits.cancelAll();
    for (const orphan of this.children) orphan.parent = undefined;
    this.parent?.children.delete(this);
    this.kernel.exited(this, exitCode);
    for (const listener of this.#exitListeners ?? []) listener(exitCode);
    return exitCode;
  }
}

const ENDED = new Interrupt(SIGTERM, undefined, 'the command has ended');

function toExitCode(value: unknown): number {
  return typeof value === 'number' ? value & 0xff : 0;
}

function endingOf(result: unknown): Ending {
  const value = toExitCode(result);
  return { status: value === 0 ? 'success' : 'failure', value };
}
