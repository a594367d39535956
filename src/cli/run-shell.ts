import { readFileSync, realpathSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { runWithDefer } from '../defer/scope.js';
import type { Defer } from '../defer/types.js';
import type { Command } from '../kernel/process/command.js';
import { describeError, fsError, isErrorCode } from '../kernel/errors.js';
import { abortOn } from '../kernel/process/exec.js';
import type { Process } from '../kernel/process/process.js';
import { CANNOT_EXECUTE, NOT_FOUND } from '../kernel/process/programs.js';
import { runCommand } from '../kernel/process/exec.js';
import { Interrupt, SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGTSTP } from '../kernel/process/signals.js';
import { Sandbox } from '../sandbox/sandbox.js';
import { wasmCommand } from '../sandbox/wasm.js';
import bash, { bashWithScript } from '../shell/program.js';
import { join } from '../text/path.js';
import {
  bashOptions,
  type HostMountSpec,
  type HostOptions,
  sandboxOptions,
  type ShellArguments,
  timeoutMs,
} from './arguments.js';
import { HostInput, HostOutput, isTerminal } from './host-streams.js';
import { HostTty } from './host-tty.js';
import type { Overlays } from './overlays.js';
import { addTools } from './tools.js';

interface Program {
  argv: string[];
  command: Command;
}

interface Ending {
  /** It is called once the script has ended and let go of the terminal, and gives the exit code. */
  conclude?: (overlays: Overlays, status: number) => Promise<number>;
  /** The descriptor of this process that the script's stdout goes to. */
  printsTo?: 1 | 2;
}

/** Where the sandbox sees a file of the host, if a mount holds it. There, a script finds the files beside it. */
function mountedPath(file: string, mounts: HostMountSpec[]): string | undefined {
  for (const { hostPath, virtualPath } of mounts) {
    const inside = relative(realpathSync(hostPath), realpathSync(file)).split(sep);
    if (inside[0] !== '..' && !isAbsolute(inside.join(sep))) return join(virtualPath, ...inside);
  }
  return undefined;
}

/** What to run, or the status to exit with when FILE cannot be read. */
function chooseProgram(parsed: ShellArguments, sandbox: Sandbox, mounts: HostMountSpec[]): Program | number {
  const { options, operands } = parsed;
  const [file, ...args] = operands;
  const bashArgv = (...words: string[]): string[] => ['bash', ...bashOptions(parsed), '--', ...words];
  const inSandbox: Program = { argv: bashArgv(...operands), command: bash };
  if (options.c || options.s || file === undefined) return inSandbox;
  try {
    const content = readFileSync(file);
    if (file.endsWith('.wasm')) return { argv: operands, command: wasmCommand(async () => content) };
    const name = (mounts.length && mountedPath(file, mounts)) || file;
    return { argv: bashArgv(name, ...args), command: bashWithScript(content) };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' && sandbox.vfs.exists(file[0] === '/' ? file : join(sandbox.cwd, file))) return inSandbox;
    process.stderr.write(`defersh: ${file}: ${describeError(isErrorCode(code) ? fsError(code) : error)}\n`);
    return code === 'ENOENT' ? NOT_FOUND : CANNOT_EXECUTE;
  }
}

function connectStreams(defer: Defer, root: Process, printsTo: 1 | 2): void {
  const screen = printsTo === 1 && isTerminal(1) ? process.stdout : isTerminal(2) ? process.stderr : undefined;
  const { limits } = root.kernel;
  const tty = screen && new HostTty(screen, limits);
  if (tty) {
    defer(() => tty.restore());
    root.tty = tty;
    tty.foreground = {
      signalForeground(signal) {
        root.job.signalForeground(signal);
        if (signal !== SIGTSTP) return;
        // No shell in the sandbox could continue a script, so the host's has to.
        tty.suspend();
        root.job.signalForeground(SIGCONT);
      },
    };
  }
  const terminalAt = (fd: number): HostTty | undefined => (tty && isTerminal(fd) ? tty.retain() : undefined);
  root.fds.set(0, terminalAt(0) ?? new HostInput());
  root.fds.set(1, terminalAt(printsTo) ?? new HostOutput(printsTo === 1 ? 'stdout' : 'stderr', limits));
  root.fds.set(2, terminalAt(2) ?? new HostOutput('stderr', limits));
}

/** Signals to this process reach the script, whose traps and cleanups then run. */
function forwardSignals(defer: Defer, root: Process): void {
  const handlers: Record<string, () => unknown> = {
    SIGINT: () => (root.tty?.foreground ?? root.job).signalForeground(SIGINT),
    SIGTERM: () => root.job.signalForeground(SIGTERM),
    SIGHUP: () => (root.tty ? root.abort(new Interrupt(SIGHUP)) : root.job.signalForeground(SIGHUP)),
  };
  for (const [name, handler] of Object.entries(handlers)) {
    process.on(name, handler);
    defer(() => process.off(name, handler));
  }
}

export function runShell(
  parsed: ShellArguments,
  options: HostOptions = sandboxOptions(parsed),
  { conclude, printsTo = 1 }: Ending = {},
): Promise<number> {
  return runWithDefer(async (defer) => {
    const timeout = timeoutMs(parsed);
    const sandbox = await Sandbox.create(options);
    defer(() => sandbox.destroy());
    addTools(sandbox.registry);
    if (parsed.options.cwd !== undefined) enter(sandbox, parsed.options.cwd);
    const program = chooseProgram(parsed, sandbox, options.mounts);
    if (typeof program === 'number') return program;
    const { mounts } = options;
    const overlays =
      mounts.some(({ overlay }) => overlay) && new (await import('./overlays.js')).Overlays(sandbox, mounts);
    const status = await runProgram(sandbox, program, timeout, printsTo);
    if (!overlays) return status;
    if (conclude) return conclude(overlays, status);
    (await import('./review.js')).reportDropped(overlays);
    return status;
  });
}

function runProgram(sandbox: Sandbox, program: Program, timeout: number | undefined, printsTo: 1 | 2): Promise<number> {
  return runWithDefer(async (defer) => {
    // A script that waits for ever has nothing that keeps Node running, which would then exit with no cleanup.
    const keepAlive = setInterval(() => {}, 2 ** 30);
    defer(() => clearInterval(keepAlive));
    const root = sandbox.kernel.spawn(undefined, { argv: program.argv });
    root.cwd = sandbox.vfs.realpath(sandbox.cwd);
    connectStreams(defer, root, printsTo);
    forwardSignals(defer, root);
    // Jobs that are left unwind while their output still has somewhere to go.
    defer(() => sandbox.kernel.shutdown());
    return root.run(() => {
      abortOn(root, { timeout });
      return runCommand(root, program.command, { ...sandbox.env, SHLVL: '0' });
    });
  });
}

export function enter(sandbox: Sandbox, directory: string): void {
  try {
    sandbox.cwd = directory;
  } catch (error) {
    throw new Error(`--cwd: ${directory}: ${describeError(error)}`, { cause: error });
  }
}
