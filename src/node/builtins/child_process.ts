import { Buffer } from 'builtin:buffer';
import { EventEmitter } from 'builtin:events';
import { runtime } from 'builtin:runtime';
import type { Readable, Writable } from 'builtin:stream';
import type { ChildEnding, Pending, SpawnRequest } from '../runtime/contract.js';
import { abortError, invalidType, nodeError, unsupported } from '../runtime/node-error.js';
import { isUtf8, present, toData } from './parts/bytes.js';
import { readStream, writeStream } from './parts/descriptor-streams.js';
import { toPath } from './parts/file-arguments.js';

interface Options {
  cwd?: unknown;
  env?: Record<string, unknown>;
  stdio?: unknown;
  shell?: boolean | string;
  timeout?: number;
  signal?: AbortSignal;
  input?: unknown;
  encoding?: string | null;
  maxBuffer?: number;
}

type Output = string | Buffer;
type Done = (error: Error | null, stdout: Output, stderr: Output) => void;
type Invocation = { argv: string[]; options: Options; done?: Done };

const MAX_BUFFER = 1024 * 1024;

/** The arguments, options and callback may each be left out. */
function invocation(file: unknown, rest: unknown[]): Invocation {
  if (typeof file !== 'string') throw invalidType('file', 'of type string', file);
  const args = (rest.find(Array.isArray) ?? []).map(String);
  const options = (rest.find((one) => typeof one === 'object' && one !== null && !Array.isArray(one)) ?? {}) as Options;
  return { argv: [file, ...args], options, done: rest.find((one) => typeof one === 'function') as Done | undefined };
}

function inShell({ options, ...rest }: Invocation): Invocation {
  return { ...rest, options: { ...options, shell: options.shell || true } };
}

function requestFor({
  argv,
  options: { cwd, env = runtime.process.env, stdio, shell, timeout },
}: Invocation): SpawnRequest {
  const streams = [0, 1, 2].map((fd) => {
    const how: unknown = (Array.isArray(stdio) ? stdio[fd] : stdio) ?? 'pipe';
    if (how === 'pipe' || how === 'ignore' || typeof how === 'number') return how;
    const shared = how === 'inherit' ? fd : (how as { fd?: unknown }).fd;
    return typeof shared === 'number' ? shared : unsupported('this kind of stdio')();
  });
  return {
    argv: shell ? [shell === true ? '/bin/sh' : shell, '-c', argv.join(' ')] : argv,
    cwd: cwd ? toPath(cwd) : undefined,
    env: Object.fromEntries(
      Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : [[name, `${value as string}`]])),
    ),
    stdio: streams,
    timeout,
  };
}

function startFailure(error: unknown, syscall: string, [path, ...spawnargs]: string[]): Error {
  const { code } = error as { code?: string };
  if (!code || !/^E[A-Z]+$/.test(code)) throw error;
  return Object.assign(nodeError(code, `${syscall} ${path} ${code}`), {
    syscall: `${syscall} ${path}`,
    path,
    spawnargs,
  });
}

function commandFailure({ argv }: Invocation, stderr: Output | null): Error {
  return new Error(`Command failed: ${argv.join(' ')}${stderr?.length ? `\n${stderr.toString()}` : ''}`);
}

class ChildProcess extends EventEmitter {
  pid: number | undefined;
  exitCode: number | null = null;
  signalCode: string | null = null;
  killed = false;
  readonly stdin: Writable | null;
  readonly stdout: Readable | null;
  readonly stderr: Readable | null;
  readonly stdio: unknown[];
  #waiting: Pending | undefined;

  constructor(given: Invocation) {
    super();
    const request = requestFor(given);
    let fds: (number | null)[];
    let failure: Error | undefined;
    try {
      ({ pid: this.pid, fds } = runtime.call('spawn', request));
    } catch (error) {
      failure = startFailure(error, 'spawn', request.argv);
      // A child that did not start has streams all the same.
      fds = request.stdio.map((how) =>
        how === 'pipe' ? runtime.call('open', '/dev/null', { read: true, write: true }) : null,
      );
    }
    const [input, ...outputs] = fds.map((fd) => (fd === null ? null : { open: () => fd, closes: true }));
    this.stdin = input && writeStream(input, {});
    [this.stdout, this.stderr] = outputs.map((output) => output && readStream(output, {}));
    this.stdio = [this.stdin, this.stdout, this.stderr];

    const unread = [this.stdout, this.stderr].filter((stream) => stream !== null);
    const closed = Promise.all(unread.map((stream) => new Promise((resolve) => stream.on('close', resolve))));
    const finish = ({ code, signal }: ChildEnding): void => {
      [this.exitCode, this.signalCode] = [code, signal];
      this.stdin?.destroy();
      if (failure) this.emit('error', failure);
      else this.emit('exit', code, signal);
      for (const stream of unread) if (stream.readableFlowing === null) stream.resume();
      runtime.when(
        closed,
        () => this.emit('close', code, signal),
        () => {},
      );
    };
    if (this.pid === undefined) runtime.nextTick(() => finish({ code: -2, signal: null }));
    else {
      runtime.nextTick(() => this.emit('spawn'));
      runtime.when((this.#waiting = runtime.request('wait', this.pid)), finish, (error) => this.emit('error', error));
      this.#abortOn(given.options.signal);
    }
  }

  kill(signal: string | number = 'SIGTERM'): boolean {
    const delivered = this.pid !== undefined && runtime.call('kill', this.pid, signal);
    this.killed ||= delivered;
    return delivered;
  }

  ref(): void {
    this.#waiting?.keepAlive(true);
  }

  unref(): void {
    this.#waiting?.keepAlive(false);
  }

  #abortOn(signal: AbortSignal | undefined): void {
    const abort = (): void => runtime.nextTick(() => this.kill() && this.emit('error', abortError(signal?.reason)));
    if (signal?.aborted) abort();
    else signal?.addEventListener('abort', abort);
  }
}

function gather(given: Invocation): ChildProcess {
  const { encoding = 'utf8', maxBuffer = MAX_BUFFER } = given.options;
  const child = new ChildProcess({ ...given, options: { ...given.options, stdio: 'pipe' } });
  let failure: Error | undefined;
  const outputs = (['stdout', 'stderr'] as const).map((name) => {
    const chunks: Buffer[] = [];
    let size = 0;
    child[name]?.on('data', (chunk: Buffer | string) => {
      if ((size += chunk.length) <= maxBuffer) return void chunks.push(Buffer.from(chunk));
      failure ??= nodeError('ERR_CHILD_PROCESS_STDIO_MAXBUFFER', `${name} maxBuffer length exceeded`, RangeError);
      child.kill();
    });
    if (isUtf8(encoding)) child[name]?.setEncoding('utf8');
    return chunks;
  });
  child.on('error', (error: Error) => (failure ??= error));
  return child.on('close', (code: number | null, signal: string | null) => {
    const [stdout, stderr] = outputs.map((chunks) => present(Buffer.concat(chunks), encoding));
    const details = { code, signal, killed: signal !== null, cmd: given.argv.join(' ') };
    given.done?.(
      failure ?? (code === 0 ? null : Object.assign(commandFailure(given, stderr), details)),
      stdout,
      stderr,
    );
  });
}

function runToEnd(given: Invocation): {
  status: number | null;
  error?: Error;
  stdout: Output | null;
  stderr: Output | null;
} {
  if (!runtime.platform.blocks) {
    throw nodeError(
      'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM',
      "a package shares the shell's thread, so it cannot wait for a child: use exec, spawn or ctx.exec",
    );
  }
  const { input, encoding, timeout } = given.options;
  const request = requestFor(given);
  if (input !== undefined) request.stdio[0] = 'pipe';
  try {
    const { pid, code: status, signal, output: bytes } = runtime.call('runChild', request, toData(input ?? ''));
    const output = bytes.map((one) => one && present(one, encoding));
    const timedOut = timeout &&
      signal === 'SIGTERM' && { error: startFailure({ code: 'ETIMEDOUT' }, 'spawnSync', request.argv) };
    const result = { ...timedOut, status, signal, output, pid, stdout: output[1], stderr: output[2] };
    return result;
  } catch (error) {
    return { error: startFailure(error, 'spawnSync', request.argv), status: null, stdout: null, stderr: null };
  }
}

function outputOf(given: Invocation): Output | null {
  const { error, ...result } = runToEnd(given);
  if (!given.options.stdio && result.stderr) runtime.process.stderr.write(result.stderr);
  if (error || result.status !== 0) throw Object.assign(error ?? commandFailure(given, result.stderr), result);
  return result.stdout;
}

function promisable(start: (file: unknown, ...rest: unknown[]) => ChildProcess): unknown {
  const promised = (file: unknown, ...rest: unknown[]): Promise<unknown> => {
    let child: ChildProcess | undefined;
    const result = new Promise((resolve, reject) => {
      const done: Done = (error, stdout, stderr) =>
        error ? reject(Object.assign(error, { stdout, stderr })) : resolve({ stdout, stderr });
      child = start(file, ...rest, done);
    });
    return Object.assign(result, { child });
  };
  return Object.assign(start, { [Symbol.for('nodejs.util.promisify.custom')]: promised });
}

export default {
  ChildProcess,
  spawn: (file: unknown, ...rest: unknown[]): ChildProcess => new ChildProcess(invocation(file, rest)),
  exec: promisable((script, ...rest) => gather(inShell(invocation(script, rest)))),
  execFile: promisable((file, ...rest) => gather(invocation(file, rest))),
  spawnSync: (file: unknown, ...rest: unknown[]): object => runToEnd(invocation(file, rest)),
  execSync: (script: unknown, ...rest: unknown[]): Output | null => outputOf(inShell(invocation(script, rest))),
  execFileSync: (file: unknown, ...rest: unknown[]): Output | null => outputOf(invocation(file, rest)),
  fork: unsupported('child_process.fork'),
};
