import { toBytes } from '../../text/bytes.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { BytesFile } from '../io/bytes-file.js';
import { FileInput } from '../io/input.js';
import type { OpenFile } from '../io/open-file.js';
import { FileOutput } from '../io/output.js';
import { TextSink } from '../io/text-sink.js';
import type { Process } from './process.js';
import { describeError, hasCode } from '../errors.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Command, CommandContext, ExecOptions, Writer } from './command.js';
import { assembleContext } from './context.js';
import { CANNOT_EXECUTE, loadProgram, MissingInterpreter, NOT_FOUND, searchPath } from './programs.js';
import { startTimer } from './scheduler.js';
import { Interrupt, SIGINT, SIGTERM, TIMEOUT_STATUS } from './signals.js';
import { beginTransaction } from '../history/transaction.js';

/** @internal */
export interface KernelExecOptions extends ExecOptions {
  /** Sees the child before it starts, to change its descriptors, user or the like. */
  prepare?: (child: Process) => void;
}

/** @internal Aborts `process` when the signal fires or the time is up. */
export function abortOn(process: Process, { signal, timeout }: Pick<ExecOptions, 'signal' | 'timeout'>): void {
  if (timeout !== undefined) {
    const reason = (): Interrupt => new Interrupt(SIGTERM, TIMEOUT_STATUS, `timed out after ${timeout} ms`);
    process.onExit(startTimer(timeout, () => process.abort(reason())));
  }
  if (!signal) return;
  const onAbort = (): void => process.abort(new Interrupt(SIGINT));
  if (signal.aborted) return onAbort();
  signal.addEventListener('abort', onAbort);
  process.onExit(() => signal.removeEventListener('abort', onAbort));
}

function outputFile(child: Process, writer?: Writer, callback?: (text: string) => void): OpenFile | undefined {
  if (writer instanceof FileOutput && !callback) return writer.file?.retain();
  if (!writer && !callback) return undefined;
  const sink = new TextSink((text) => {
    writer?.write(text);
    callback?.(text);
  });
  child.onExit(() => sink.flush());
  return sink;
}

function inputFile(stdin: ExecOptions['stdin']): OpenFile | undefined {
  if (stdin instanceof FileInput) return stdin.file.retain();
  if (typeof stdin === 'string' || ArrayBuffer.isView(stdin)) return new BytesFile(toBytes(stdin));
  if (stdin) throw new TypeError("stdin must be a string, a Uint8Array or a context's own input");
  return undefined;
}

/** @internal What `ctx.exec` does. */
export function execute(
  parent: Process,
  script: string | string[],
  inherited: Record<string, string>,
  options: KernelExecOptions = {},
): number | Promise<number> {
  const argv = typeof script === 'string' ? ['bash', '-c', '--', script] : script;
  if (argv.length === 0) throw new TypeError('exec needs a command');
  const cwd = options.cwd === undefined ? undefined : parent.vfs.enter(options.cwd);
  const base = options.replaceEnv ? {} : cwd ? { ...inherited, PWD: cwd } : inherited;
  const env = { ...base, ...options.env };
  return parent.kernel.spawn(parent, { argv }).run((child) => {
    const files = [
      inputFile(options.stdin),
      outputFile(child, options.stdout, options.onStdout),
      outputFile(child, options.stderr, options.onStderr),
    ];
    files.forEach((file, fd) => file && child.fds.set(fd, file));
    child.cwd = cwd ?? child.cwd;
    options.prepare?.(child);
    if (options.transaction) beginTransaction(child);
    abortOn(child, options);
    const path = typeof script === 'string' ? '/bin/bash' : searchPath(child.vfs, argv[0], env.PATH);
    if (path !== undefined) return runProgram(child, path, env);
    child.warn(`${parent.name}: ${quoteNameIfNeeded(argv[0])}: command not found\n`);
    return NOT_FOUND;
  });
}

/** @internal */
export function createContext(process: Process, args: string[], env: Record<string, string>): CommandContext {
  return assembleContext(process, args, env, execute);
}

/** Runs `command` as the body of `process`, with the process's `argv`. */
export function runCommand(process: Process, command: Command, env: Record<string, string>): MaybeAsync<number> {
  if (process.interruption) throw process.interruption;
  return command(createContext(process, process.argv.slice(1), env));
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
