// `defersh/testing`: a real command context for calling a command's function directly in a test.
import { createContext } from '../kernel/process/exec.js';
import type { CommandContext } from '../kernel/process/command.js';
import { ANY, checkOptions, STRING, toVariables } from '../kernel/arguments.js';
import { openHostInput, type Stdin } from '../kernel/io/host-input.js';
import type { Output } from '../kernel/io/output.js';
import { TextSink } from '../kernel/io/text-sink.js';
import { Network, type NetworkOptions } from '../kernel/network.js';
import type { Process } from '../kernel/process/process.js';
import { Interrupt, SIGINT } from '../kernel/process/signals.js';
import { NoInput } from '../kernel/system/devices.js';
import { HOME } from '../kernel/system/tree.js';
import type { Actor } from '../kernel/vfs/types.js';
import { VFS } from '../kernel/vfs/vfs.js';
import type { LifoAPI } from '../pkg/host/lifo-api.js';
import { startSession } from '../pkg/host/session.js';
import { configurePackages } from '../pkg/settings.js';
import { childPath, resolve } from '../text/path.js';
import { bootKernel, DEFAULT_ENV } from './boot.js';
import { createDefaultRegistry } from './default-registry.js';
import { writeWithParents } from './fs.js';
import { installWasm } from './wasm.js';

export interface TestContextOptions {
  args?: string[];
  /** Without it, `ctx.stdin` is absent, as in a run with no input. */
  stdin?: Stdin;
  /** By path, with parents created. Relative paths start at `cwd`. */
  files?: Record<string, string | Uint8Array>;
  /** Added to the usual variables. `LIFO_CDN` says where `lifo.import` goes. */
  env?: Record<string, string>;
  cwd?: string;
  network?: NetworkOptions;
}

export interface TestOutput extends Output {
  /** All that has been written so far. */
  readonly output: string;
}

export interface TestContext extends CommandContext {
  stdout: TestOutput;
  stderr: TestOutput;
  /** The second argument of a package's command. */
  lifo: LifoAPI;
  /** Does what Ctrl-C does first: `signal` fires, and pending reads reject. Call `unwind` afterwards. */
  abort: () => void;
  /**
   * Ends the command as if it had returned `exitCode`: its cleanups run, newest first. Gives the final exit code.
   * `vfs` stays usable, so that a test can see what is left.
   */
  unwind: (exitCode?: number) => Promise<number>;
}

/** The process as the filesystem sees it, except that it is never revoked. */
function lastingActor(process: Process): Actor {
  const { uid, gid, umask, cwd } = process;
  return { uid, gid, umask, cwd, privileged: false, revoked: false };
}

export function createTestContext(options: TestContextOptions = {}): TestContext {
  const kinds = {
    args: ['an array', Array.isArray] as const,
    cwd: STRING,
    stdin: ANY,
    files: ANY,
    env: ANY,
    network: ANY,
  };
  checkOptions('createTestContext: options', options, kinds);
  const { args = [], stdin, files = {}, network } = options;
  const kernel = bootKernel(createDefaultRegistry());
  kernel.network = new Network(network);
  configurePackages(kernel, { allow: true }, { fetch: network?.fetch, library: () => import('./index.js') });
  installWasm(kernel);
  const cwd = resolve(HOME, options.cwd ?? '.');
  const setup = new VFS(kernel.volume);
  setup.mkdir(cwd, { recursive: true });
  for (const [path, content] of Object.entries(files)) writeWithParents(setup, resolve(cwd, path), content);

  // The test is the command's body, and it takes as long as it likes to notice an abort.
  const process = kernel.spawn(undefined, { argv: ['test', ...args], cooperative: true });
  const outputs = ['', '', ''];
  process.cwd = setup.realpath(cwd);
  process.fds.set(0, stdin === undefined ? new NoInput() : openHostInput('stdin', stdin, () => {}));
  for (const fd of [1, 2]) process.fds.set(fd, new TextSink((text) => (outputs[fd] += text)));
  let finish: (exitCode: number) => void = () => {};
  const ended = process.run(() => new Promise((resolve) => (finish = resolve)));

  const ctx = createContext(process, [...args], { ...DEFAULT_ENV, PWD: cwd, ...toVariables('env', options.env) });
  for (const [fd, stream] of [ctx.stdout, ctx.stderr].entries())
    Object.defineProperty(stream, 'output', { get: () => outputs[fd + 1] });
  const fail = (error: unknown): void => process.warn(`test: ${String(error)}\n`);
  const { lifo } = startSession(process, ctx, { entry: childPath(cwd, '[test]'), ending: { exit: finish, fail } });

  return Object.assign(ctx as TestContext, {
    lifo,
    vfs: new VFS(kernel.volume, lastingActor(process)),
    abort: () => process.abort(new Interrupt(SIGINT)),
    async unwind(exitCode = 0) {
      finish(exitCode);
      const status = await ended;
      await kernel.releasePackages?.();
      await kernel.shutdown();
      return status;
    },
  });
}
