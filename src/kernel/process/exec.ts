import { quoteNameIfNeeded } from '../../text/quote.js';
import {
  ANY,
  checkOptions,
  FLAG,
  FUNCTION,
  type Kind,
  MILLISECONDS,
  SIGNAL,
  STRING,
  toVariables,
  wrongArgument,
} from '../arguments.js';
import { openHostInput, type Stdin } from '../io/host-input.js';
import { FileInput } from '../io/input.js';
import type { OpenFile } from '../io/open-file.js';
import { FileOutput } from '../io/output.js';
import { TextSink } from '../io/text-sink.js';
import { andThen, type MaybeAsync } from '../maybe-async.js';
import { Listeners } from './listeners.js';
import type { Process } from './process.js';
import { describeError, hasCode, VFSError } from '../errors.js';
import { callCommand, isHostCommand } from './host-code.js';
import type { Command, CommandContext, ExecOptions, Writer } from './command.js';
import { assembleContext } from './context.js';
import { adviceFor, CANNOT_EXECUTE, loadProgram, MissingInterpreter, NOT_FOUND, searchPath } from './programs.js';
import { startTimer } from './scheduler.js';
import { Interrupt, SIGINT, SIGKILL, SIGTERM, TIMEOUT_STATUS } from './signals.js';
import { beginTransaction } from '../history/transaction.js';

/** @internal */
export interface KernelExecOptions extends ExecOptions {
  /** Sees the child before it starts, to change its descriptors, user or the like. */
  prepare?: (child: Process) => void;
}

/** @internal The options that `commands.run` and `ctx.exec` share. */
export const RUN_OPTIONS: Readonly<Record<string, Kind>> = {
  stdin: ANY,
  env: ANY,
  cwd: STRING,
  signal: SIGNAL,
  timeout: MILLISECONDS,
  onStdout: FUNCTION,
  onStderr: FUNCTION,
  transaction: FLAG,
};

const WRITER: Kind = ['an object with a `write` method', (value) => typeof (value as Writer).write === 'function'];
const EXEC_OPTIONS = { ...RUN_OPTIONS, stdout: WRITER, stderr: WRITER, replaceEnv: FLAG };

/** @internal Aborts `process` when the signal fires or the time is up. */
export function abortOn(process: Process, { signal, timeout }: Pick<ExecOptions, 'signal' | 'timeout'>): void {
  if (typeof timeout === 'number') {
    const reason = (): Interrupt => new Interrupt(SIGTERM, TIMEOUT_STATUS, `timed out after ${timeout} ms`);
    process.onExit(startTimer(timeout, () => process.abort(reason())));
  }
  if (!signal) return;
  const onAbort = (): void => process.abort(new Interrupt(SIGINT));
  if (signal.aborted) return onAbort();
  signal.addEventListener('abort', onAbort);
  process.onExit(() => signal.removeEventListener('abort', onAbort));
}

function outputFile(
  child: Process,
  listeners: Listeners,
  writer?: Writer,
  callback?: (text: string) => unknown,
): OpenFile | undefined {
  if (writer instanceof FileOutput && !callback) return writer.file?.retain();
  if (!writer && !callback) return undefined;
  // What these throw at once goes to the command that wrote, as a failed write does.
  const sink = new TextSink((text) => {
    listeners.watch(writer?.write(text));
    listeners.watch(callback?.(text));
  });
  child.onExit(() => sink.flush());
  return sink;
}

function inputFile(stdin: ExecOptions['stdin'], onFailure: (error: unknown) => void): OpenFile | undefined {
  if (stdin instanceof FileInput) return stdin.file.retain();
  if (stdin === undefined || stdin === null) return undefined;
  return openHostInput('exec: options.stdin', stdin as Stdin, onFailure);
}

function toArgv(script: string | string[]): string[] {
  if (typeof script === 'string') return ['bash', '-c', '--', script];
  if (!Array.isArray(script)) throw wrongArgument('exec: the script', 'a string or an array of words', script);
  if (script.length === 0) throw new TypeError('exec needs a command');
  return script.map((word: unknown, index) => {
    if (typeof word === 'string' || typeof word === 'number') return String(word);
    throw wrongArgument(`exec: word ${index}`, 'a string', word);
  });
}

/** @internal What `ctx.exec` does. */
export function execute(
  parent: Process,
  script: string | string[],
  inherited: Record<string, string>,
  options: KernelExecOptions = {},
): MaybeAsync<number> {
  const argv = toArgv(script);
  checkOptions('exec: options', options, EXEC_OPTIONS);
  const cwd = typeof options.cwd === 'string' ? parent.vfs.enter(options.cwd) : undefined;
  const base = options.replaceEnv ? {} : cwd ? { ...inherited, PWD: cwd } : inherited;
  const env = { ...toVariables('ctx.env', base), ...toVariables('exec: options.env', options.env) };
  let failed = false;
  const failure = (what: string) => (error: unknown) => {
    if (!failed) parent.warn(`${parent.name}: ${what}: ${describeError(error)}\n`);
    failed = true;
    child.abort(new Interrupt(SIGKILL, 1));
  };
  const listeners = new Listeners(failure('output listener'));
  const stdin = inputFile(options.stdin, failure('stdin'));
  let child: Process;
  try {
    child = parent.kernel.spawn(parent, { argv });
  } catch (error) {
    stdin?.release();
    throw error;
  }
  const ended = child.run(() => {
    const files = [
      stdin,
      outputFile(child, listeners, options.stdout, options.onStdout),
      outputFile(child, listeners, options.stderr, options.onStderr),
    ];
    files.forEach((file, fd) => file && child.fds.set(fd, file));
    child.cwd = cwd ?? child.cwd;
    options.prepare?.(child);
    if (options.transaction) beginTransaction(child);
    abortOn(child, options);
    const path = typeof script === 'string' ? '/bin/bash' : searchPath(child.vfs, argv[0], env.PATH);
    if (path !== undefined) return runProgram(child, path, env);
    child.warn(`${parent.name}: ${quoteNameIfNeeded(argv[0])}: command not found${adviceFor(child, argv[0])}\n`);
    return NOT_FOUND;
  });
  const { graceMs } = parent.kernel.limits;
  return andThen(ended, (status) => andThen(listeners.settled(graceMs), () => status || Number(failed)));
}

/** @internal */
export function createContext(process: Process, args: string[], env: Record<string, string>): CommandContext {
  return assembleContext(process, args, env, execute);
}

/** Runs `command` as the body of `process`, with the process's `argv`. */
export function runCommand(process: Process, command: Command, env: Record<string, string>): MaybeAsync<number> {
  if (process.interruption) throw process.interruption;
  const start = (): MaybeAsync<number> => callCommand(command, createContext(process, process.argv.slice(1), env));
  return process.kernel.volume.fetches && isHostCommand(command) ? loadArguments(process).then(start) : start();
}

/** Fetches the files that a command's arguments name, as in `FILE`, `--in=FILE` and `if=FILE`. */
export async function loadArguments({ argv, vfs }: Process): Promise<void> {
  for (const path of argv.slice(1).flatMap((arg) => [arg, arg.slice(arg.indexOf('=') + 1)])) {
    try {
      await vfs.whenLoaded(path);
    } catch (error) {
      throw error instanceof VFSError ? new Error(`${path}: ${error.description}`, { cause: error }) : error;
    }
  }
}

/** Runs the file at `path` as the body of `process`. A failure to start it is reported after `prefix`. */
export function runProgram(
  process: Process,
  path: string,
  env: Record<string, string>,
  prefix: string = process.parent?.name ?? 'defersh',
): MaybeAsync<number> {
  let command: MaybeAsync<Command>;
  try {
    command = loadProgram(process, path);
  } catch (error) {
    process.warn(`${prefix}: ${path}: ${describeError(error)}\n`);
    return hasCode(error, 'ENOENT') || error instanceof MissingInterpreter ? NOT_FOUND : CANNOT_EXECUTE;
  }
  if (!(command instanceof Promise)) return runCommand(process, command, env);
  return process.waitFor(command).then((loaded) => runCommand(process, loaded, env));
}
