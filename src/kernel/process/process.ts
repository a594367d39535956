import { isThenable } from '../../defer/disposable.js';
import type { DeferStack } from '../../defer/stack.js';
import type { Ending } from '../../defer/types.js';
import { CleanupLedger } from './cleanups.js';
import { describeError } from '../errors.js';
import { Descriptors } from '../io/descriptors.js';
import type { Tty } from '../io/tty.js';
import type { Kernel } from '../kernel.js';
import { andThen, catching, ensuring, type MaybeAsync } from '../maybe-async.js';
import { nextSlice, sliceIsSpent, startTimer } from './scheduler.js';
import { defaultAction, Interrupt, SIGCONT, SIGINT, SIGKILL, SIGSTOP, SIGTERM, TIMEOUT_STATUS } from './signals.js';
import type { Journal } from '../history/journal.js';
import { type Actor, ROOT_ID, USER_ID } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import { Waits, type WaitStarter } from './waits.js';

/**
 * How a process is tied to its parent. A `child` ends with it and gets the terminal's signals. A `background`
 * one outlives a normal exit. A `detached` one, a job under job control, outlives an abort too.
 */
export type Attachment = 'child' | 'background' | 'detached';

export interface SpawnOptions {
  argv: readonly string[];
  attachment?: Attachment;
  /** A session gives each of its runs the same pid. */
  pid?: number;
  /** The body always ends once its waits reject, and runs its own cleanups on the way. It is never abandoned. */
  cooperative?: boolean;
}

export type SignalHandler = (() => void) | 'ignore';

// Nested processes start on the caller's stack; every so many levels one starts on an empty stack instead.
const LEVELS_PER_STACK = 12;
const CALLS_PER_CLOCK_READ = 32;

/** A running command. However it ends, it takes one path: children, then cleanups, then descriptors. */
export class Process implements Actor {
  readonly kernel: Kernel;
  readonly pid: number;
  readonly startedAt: number = Date.now();
  readonly fds: Descriptors;
  readonly children: Set<Process> = new Set();
  /** Shared by everything that one run started, orphans included. */
  readonly family: { overran: boolean };
  argv: readonly string[];
  parent: Process | undefined;
  attachment: Attachment;
  cooperative: boolean;
  uid: number;
  gid: number;
  umask: number;
  cwd: string;
  /** The controlling terminal, /dev/tty. */
  tty: Tty | undefined;
  handlers: Map<number, SignalHandler> | undefined;
  journal: Journal | undefined;
  /** Within a cleanup, the time after which it may defer no more. Else cleanups could beget cleanups for ever. */
  deferDeadline: number | undefined;
  /** Runs after the last cleanup, when the exit code is known. It is how a transaction ends. */
  finalize: ((exitCode: number) => MaybeAsync<unknown>) | undefined;

  /** Set for good by the first abort. */
  aborted: Interrupt | undefined;
  /** What a wait would throw now: `aborted`, except while a cleanup runs. */
  interruption: Interrupt | undefined;
  stopped = false;
  onStop: (() => void) | undefined;
  /** Its transaction has been kept, so it is too late for an abort to make it a failure. */
  committed = false;
  revoked = false;
  exitCode: number | undefined;

  readonly #depth: number;
  /** The cleanups in progress, innermost last. */
  readonly #cleaning: { cut?: Interrupt }[] = [];
  #vfs: VFS | undefined;
  #waits: Waits | undefined;
  #controller: AbortController | undefined;
  #ledger: CleanupLedger | undefined;
  #stack: DeferStack | undefined;
  #exitListeners: ((exitCode: number) => void)[] | undefined;
  #abandon: (() => void) | undefined;
  #cancelGrace: (() => void) | undefined;
  #cleanupFailed = false;
  #ticks = 0;

  constructor(kernel: Kernel, pid: number, parent: Process | undefined, options: SpawnOptions) {
    this.kernel = kernel;
    this.pid = pid;
    this.parent = parent;
    this.argv = options.argv;
    this.attachment = options.attachment ?? 'child';
    this.cooperative = options.cooperative ?? false;
    this.fds = new Descriptors(kernel.limits, parent?.fds);
    this.family = parent?.family ?? { overran: false };
    this.uid = parent?.uid ?? USER_ID;
    this.gid = parent?.gid ?? USER_ID;
    this.umask = parent?.umask ?? 0o022;
    this.cwd = parent?.cwd ?? '/';
    this.tty = parent?.tty;
    this.journal = parent?.journal;
    this.deferDeadline = this.attachment === 'child' ? parent?.deferDeadline : undefined;
    this.#depth = parent ? parent.#depth + 1 : 1;
    if (parent?.handlers) this.handlers = new Map([...parent.handlers].filter(([, handler]) => handler === 'ignore'));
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

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.aborted) this.#controller.abort(this.aborted);
    return this.#controller.signal;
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
    if (this.revoked) this.#stack.unwind();
    return this.#stack;
  }

  get isCleaning(): boolean {
    return this.#cleaning.length > 0;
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
    let result: unknown;
    try {
      result = this.#depth % LEVELS_PER_STACK === 0 ? Promise.resolve(this).then(body) : body(this);
    } catch (error) {
      return this.#finish({ status: 'failure', value: 1, error });
    }
    if (!isThenable(result)) return this.#finish(endingOf(result));
    return new Promise<Ending>((resolve) => {
      this.#abandon = () => resolve({ status: 'aborted' });
      if (this.aborted) this.#startGrace(this.aborted);
      result.then(
        (value) => resolve(endingOf(value)),
        (error: unknown) => resolve({ status: 'failure', value: 1, error }),
      );
    }).then((ending) => this.#finish(ending));
  }

  /** Settles with the exit code, after cleanup. */
  exited(): Promise<number> {
    return new Promise((resolve) => this.onExit(resolve));
  }

  onExit(listener: (exitCode: number) => void): void {
    if (this.exitCode !== undefined) listener(this.exitCode);
    else (this.#exitListeners ??= []).push(listener);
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
    if (this.interruption) return Promise.reject(this.interruption);
    const waits = (this.#waits ??= new Waits());
    if (this.stopped) waits.hold();
    return waits.add(start);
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
    this.#waits?.cancelAll(error);
  }

  /** Throws if interrupted. Gives a promise to await when the time slice is spent. */
  checkpoint(): Promise<void> | undefined {
    if (this.interruption) throw this.interruption;
    return this.stopped || sliceIsSpent() ? this.wait(nextSlice) : undefined;
  }

  /** A `checkpoint` for tight loops: it reads the clock only now and then. */
  tick(): Promise<void> | undefined {
    return ++this.#ticks % CALLS_PER_CLOCK_READ === 0 ? this.checkpoint() : undefined;
  }

  kill(signal: number): void {
    if (this.revoked) return;
    if (signal === SIGCONT) this.#resume();
    const handler = signal === SIGKILL || signal === SIGSTOP ? undefined : this.handlers?.get(signal);
    if (handler) return handler === 'ignore' ? undefined : handler();
    const action = defaultAction(signal);
    if (action === 'terminate') this.abort(new Interrupt(signal));
    else if (action === 'stop' && !this.stopped && !this.aborted) {
      this.stopped = true;
      this.#waits?.hold();
      this.onStop?.();
    }
  }

  killTree(signal: number): void {
    for (const child of [...this.children]) if (child.attachment !== 'detached') child.killTree(signal);
    this.kill(signal);
  }

  /** Makes a job this process's child, as `fg` does. */
  adopt(child: Process): void {
    if (child.revoked) return;
    child.parent?.children.delete(child);
    child.parent = this;
    child.attachment = 'child';
    this.children.add(child);
  }

  /**
   * Signals this process and the children that it is waiting on, as a terminal signals a process group.
   * Returns whether one of them lives on, in which case its ancestors are spared, as bash spares itself.
   */
  signalForeground(signal: number): boolean {
    const terminates = defaultAction(signal) === 'terminate';
    if (terminates && this.isCleaning) {
      if (this.aborted) this.#skipCleanup();
      else this.abort(new Interrupt(signal));
      return false;
    }
    let survived = false;
    for (const child of [...this.children]) {
      if (child.attachment === 'child' && child.signalForeground(signal)) survived = true;
    }
    const handled = !this.aborted && (this.handlers?.has(signal) ?? false);
    if (handled || !survived || !terminates) this.kill(signal);
    return survived || (handled && !this.aborted);
  }

  /** Ends the process, whatever its handlers. A cleanup that is already running is left to finish. */
  abort(reason: Interrupt): void {
    if (this.revoked || this.aborted || this.committed) return;
    this.aborted = reason;
    this.#resume();
    if (!this.isCleaning) this.#interrupt(reason, 'background');
    this.#controller?.abort(reason);
    this.#startGrace(reason);
  }

  /**
   * Runs one cleanup of a cooperative process. Waits work in it even after an abort, until its time is up
   * or a further Ctrl-C skips it, when they throw. One that another cleanup deferred shares that one's `deadline`.
   */
  runCleanup<T>(work: () => MaybeAsync<T>, deadline?: number): MaybeAsync<T> {
    return andThen(this.#abortedChildrenEnded(), () => {
      const { cleanupMs } = this.kernel.limits;
      const outerDeadline = this.deferDeadline;
      this.deferDeadline = deadline ?? performance.now() + cleanupMs;
      const frame = this.#beginCleanup();
      let cancelTimer: (() => void) | undefined;
      return ensuring(
        () => {
          const result = work();
          if (!(result instanceof Promise)) return result;
          const reason = `timed out after ${cleanupMs} ms`;
          cancelTimer = startTimer(cleanupMs, () => this.#cut(frame, new Interrupt(SIGTERM, TIMEOUT_STATUS, reason)));
          return result;
        },
        () => {
          cancelTimer?.();
          this.deferDeadline = outerDeadline;
          this.#endCleanup();
        },
      );
    });
  }

  #beginCleanup(): { cut?: Interrupt } {
    const frame = {};
    this.#cleaning.push(frame);
    this.interruption = undefined;
    return frame;
  }

  #endCleanup(): void {
    this.#cleaning.pop();
    this.interruption = this.isCleaning ? this.#cleaning.at(-1)?.cut : this.aborted;
    if (this.interruption) this.#abortChildren(this.interruption, this.isCleaning ? 'child' : 'background');
  }

  #cut(frame: { cut?: Interrupt }, reason: Interrupt): void {
    frame.cut = reason;
    if (frame === this.#cleaning.at(-1)) this.#interrupt(reason, 'child');
  }

  #skipCleanup(): void {
    const reason = new Interrupt(SIGINT, undefined, 'skipped by Ctrl-C');
    if (this.#stack?.skip) this.#stack.skip(reason);
    else this.#cut(this.#cleaning[this.#cleaning.length - 1], reason);
  }

  #interrupt(reason: Interrupt, reach: Attachment): void {
    this.interruption = reason;
    this.#abortChildren(reason, reach);
    this.#waits?.cancelAll(reason);
  }

  /** A child that traps the signal gets the grace period to act on it first. */
  #abortChildren(reason: Interrupt, reach: Attachment): void {
    for (const child of [...this.children]) {
      if (child.attachment !== 'child' && child.attachment !== reach) continue;
      child.attachment = 'child';
      if (reason.signal === SIGKILL || typeof child.handlers?.get(reason.signal) !== 'function') child.abort(reason);
      else if (!child.#cancelGrace) {
        child.#cancelGrace = startTimer(this.kernel.limits.graceMs, () => child.abort(reason));
        child.#resume();
        child.kill(reason.signal);
      }
    }
  }

  #abortedChildrenEnded(): MaybeAsync<unknown> {
    if (this.children.size === 0) return undefined;
    const ending = [...this.children].filter((child) => child.aborted ?? child.#cancelGrace);
    return ending.length > 0 ? Promise.all(ending.map((child) => child.exited())) : undefined;
  }

  #resume(): void {
    this.stopped = false;
    this.#waits?.release();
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
      this.#beginCleanup();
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
    this.fds.closeAll(onCloseError);
    const exitCode = this.#exitCodeFor(value);
    this.exitCode = exitCode;
    this.revoked = true;
    this.#cleaning.length = 0;
    this.interruption = this.aborted ?? ENDED;
    this.#waits?.cancelAll();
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
