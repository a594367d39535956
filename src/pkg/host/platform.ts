// A package runs in the host's own realm, on the shell's thread.
import sources from 'virtual:node-builtins';
import { fsError } from '../../kernel/errors.js';
import { FileOutput } from '../../kernel/io/output.js';
import type { Process } from '../../kernel/process/process.js';
import { nextSlice, startTimer } from '../../kernel/process/scheduler.js';
import { Interrupt } from '../../kernel/process/signals.js';
import type { CallName, Data, Platform, ProcessInfo, SystemCalls } from '../../node/runtime/contract.js';
import type { Runs } from './runs.js';
import { ignoreStrayExit } from './stray-exit.js';

/** How a package can end other than by its function's own result. */
export interface Ending {
  exit(code: number): void;
  fail(error: unknown): void;
}

// A package's command lasts as long as its function does, whatever is pending.
const keepAlive = (): void => {};

export function evaluateInHost(code: string, filename: string): unknown {
  // oxlint-disable-next-line no-eval
  return (0, eval)(`${code}\n//# sourceURL=${filename.replace(/[\s'"]/g, encodeURIComponent)}`);
}

export function hostPlatform(
  process: Process,
  calls: SystemCalls,
  info: ProcessInfo,
  ending: Ending,
  runs: Runs,
): Platform {
  const outputs = { 1: new FileOutput(process, process.fds.get(1)), 2: new FileOutput(process, process.fds.get(2)) };
  const timers = new Set<() => void>();
  // What was under way when the package ended itself must not call back, though its cleanups may start more.
  let era = 0;
  const dropPending = (): void => {
    era++;
    for (const cancel of timers) cancel();
  };
  process.onExit(dropPending);
  const invoke = (name: CallName, args: unknown[]): unknown =>
    (calls[name] as (...args: unknown[]) => unknown)(...args);

  function call(name: CallName, ...args: unknown[]): unknown {
    const [fd, position, data] = args;
    runs.touch(process.pid);
    if (name === 'write' && position === null && (fd === 1 || fd === 2)) return print(outputs[fd], data as Data);
    if ((name === 'read' || name === 'readWhole') && typeof fd === 'number') requireReady(fd);
    const result = invoke(name, args);
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    throw wouldBlock();
  }

  /** As with `ctx.stdout`, a closed pipe ends the command and does not throw at a stray callback. */
  function print(output: FileOutput, data: Data): boolean {
    if (era === 0 || process.isCleaning) output.write(data);
    return !output.file?.congested;
  }

  function requireReady(fd: number): void {
    if (process.fds.require(fd).peek() === undefined) throw wouldBlock();
  }

  function request(name: CallName, ...args: unknown[]): Promise<unknown> {
    const started = era;
    const result = new Promise((resolve, reject) => {
      const settle = (how: (outcome: unknown) => void) => (outcome: unknown) =>
        started === era && runs.enter(process.pid, () => how(outcome));
      // An interruption is no I/O error to tell a stream's listeners of. Only an import has someone waiting.
      const fail = (error: unknown): unknown =>
        error instanceof Interrupt && name !== 'load' ? undefined : reject(error);
      new Promise((run) => run(invoke(name, args))).then(settle(resolve), settle(fail));
    });
    return Object.assign(result, { keepAlive });
  }

  return {
    info,
    blocks: false,
    ended: new Promise((end) => process.onExit(() => end())),
    call: call as Platform['call'],
    request: request as Platform['request'],
    startTimer(ms, fire) {
      let stop: (() => void) | undefined;
      const cancel = (): void => {
        timers.delete(cancel);
        stop?.();
      };
      const due = (): void => {
        if (timers.delete(cancel)) runs.enter(process.pid, () => fire());
      };
      if (!process.revoked) {
        timers.add(cancel);
        if (ms === undefined) nextSlice(due);
        else stop = startTimer(ms, due);
      }
      return { cancel, keepAlive };
    },
    evaluate: evaluateInHost,
    builtinSource: (name) => sources[name],
    exit(code) {
      ignoreStrayExit();
      dropPending();
      ending.exit(code);
    },
    fail(error) {
      dropPending();
      ending.fail(error);
    },
  };
}

function wouldBlock(): Error {
  return fsError('EAGAIN', undefined, "a package shares the shell's thread, so it must wait asynchronously");
}
