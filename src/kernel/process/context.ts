import { type Subscription, toDisposable } from '../../defer/disposable.js';
import type { DeferHandle } from '../../defer/types.js';
import { childPath, isAbsolute, resolve } from '../../text/path.js';
import { randomName } from '../../text/random-name.js';
import { checkOptions, FLAG, MILLISECONDS } from '../arguments.js';
import type { KernelCleanupOptions } from './cleanups.js';
import type { Captured, CommandContext, ExecOptions } from './command.js';
import type { LockOptions } from './locks.js';
import { FileInput } from '../io/input.js';
import { FileOutput } from '../io/output.js';
import { COOKED, RAW, Tty } from '../io/tty.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Process } from './process.js';
import { NoInput } from '../system/devices.js';

/** @internal The process behind a context that the kernel made, as against a copy or a hand-made one. */
export function processOf(ctx: CommandContext): Process | undefined {
  return (ctx as Partial<KernelContext>)[OWNER]?.context === ctx ? (ctx as KernelContext)[OWNER].process : undefined;
}

type Executor = (
  parent: Process,
  script: string | string[],
  env: Record<string, string>,
  options?: ExecOptions,
) => MaybeAsync<number>;

const OWNER = Symbol('owner');
type KernelContext = CommandContext & { [OWNER]: { process: Process; context?: CommandContext } };

/** @internal Every member is an own property and needs no `this`, so a command may destructure or spread it. */
export function assembleContext(
  process: Process,
  args: string[],
  env: Record<string, string>,
  execute: Executor,
): CommandContext {
  const { fds } = process;
  const input = fds.get(0);
  const tty = [input, fds.get(1)].find((file) => file instanceof Tty);
  const temporary = (make: (path: string) => void): string => createTemporary(process, env.TMPDIR || '/tmp', make);
  const capture = async (script: string, options?: { cwd?: string }): Promise<Captured> =>
    (await import('./exec-capture.js')).captureResult(context, process.kernel.limits, script, options);
  const context: KernelContext = {
    [OWNER]: { process },
    args,
    env,
    cwd: process.cwd,
    vfs: process.vfs,
    stdout: new FileOutput(process, fds.get(1)),
    stderr: new FileOutput(process, fds.get(2)),
    stdin: input && !(input instanceof NoInput) ? new FileInput(process, input) : undefined,
    get signal() {
      return process.signal;
    },
    setRawMode: tty && rawModeSwitch(process, tty),
    pid: process.pid,
    get defer() {
      return process.stack.defer;
    },
    tempFile: () =>
      temporary((path) =>
        process.vfs.open(path, { write: true, create: true, exclusive: true, mode: 0o600 }).release(),
      ),
    tempDir: () => temporary((path) => process.vfs.mkdir(path, { mode: 0o700 })),
    lock: (path, options = {}) => lock(process, path, options),
    exec: async (script, options) => execute(process, script, context.env, options),
    executeCaptureResult: capture,
    async executeCapture(script, options) {
      const { stdout, stderr } = await capture(script, options);
      context.stderr.write(stderr);
      return stdout;
    },
  };
  context[OWNER].context = context;
  return context;
}

/** @internal Makes something under a fresh name in `directory`, to be removed when the process ends. */
export function createTemporary(process: Process, directory: string, make: (path: string) => void): string {
  const path = childPath(resolve(process.cwd, directory), `tmp.${randomName(10)}`);
  make(path);
  removeAtExit(process, path);
  return path;
}

/** @internal Makes `path` a temp file or directory of the process. Cancel the result to keep it after all. */
export function removeAtExit(process: Process, path: string): DeferHandle {
  // The host's view does the removing, so that a read-only directory inside cannot keep it there.
  const { hostView } = process.vfs;
  const temporary = isAbsolute(path) ? path : childPath(process.cwd, path);
  const options: KernelCleanupOptions = { label: `remove ${path}`, kind: 'temp', essential: true, temporary };
  return process.stack.defer(() => hostView.tryLstat(temporary) && hostView.rmdirRecursive(temporary), options);
}

async function lock(process: Process, path: string, lockOptions: LockOptions): Promise<Subscription> {
  checkOptions('lock: options', lockOptions, { shared: FLAG, timeout: MILLISECONDS });
  const { locks } = process.kernel;
  const realPath = process.vfs.canonicalPath(path);
  const owner = { process };
  let release: (() => unknown) | undefined;
  await locks.acquire(process, realPath, owner, lockOptions, () => {
    const options: KernelCleanupOptions = { label: `unlock ${realPath}`, kind: 'lock', essential: true };
    const handle = process.stack.defer(() => locks.release(realPath, owner), options);
    release = () => handle.run();
  });
  return toDisposable(() => release?.());
}

function rawModeSwitch(process: Process, tty: Tty): (on: boolean) => void {
  let restoring = false;
  return (on) => {
    if (process.revoked) return;
    if (!restoring) {
      const { mode } = tty;
      process.onExit(() => (tty.mode = mode));
      restoring = true;
    }
    tty.mode = on ? RAW : COOKED;
  };
}
