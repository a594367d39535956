import { fsError } from '../../../kernel/errors.js';
import type { KernelExecOptions } from '../../../kernel/process/exec.js';
import { adviceFor, CANNOT_EXECUTE, isProgram, NOT_FOUND, searchPath } from '../../../kernel/process/programs.js';
import { replaceProgram } from '../../../kernel/process/replace.js';
import { VFS } from '../../../kernel/vfs/vfs.js';
import type { ToolContext } from '../../tool-context.js';

/** Why `name` cannot be run, and the exit code that says so, or nothing if it can. */
export function whyNotRunnable(
  ctx: ToolContext,
  name: string,
  options: KernelExecOptions = {},
): { reason: string; status: number } | undefined {
  const { uid, gid, umask, privileged } = ctx.process;
  const cwd = options.cwd === undefined ? ctx.cwd : ctx.vfs.enter(options.cwd);
  const vfs = cwd === ctx.cwd ? ctx.vfs : new VFS(ctx.vfs.volume, { uid, gid, umask, privileged, cwd, revoked: false });
  const path = searchPath(vfs, name, options.env?.PATH?.toString() ?? (options.replaceEnv ? undefined : ctx.env.PATH));
  if (path === undefined || !vfs.exists(path))
    return { reason: fsError('ENOENT').description + adviceFor(ctx.process, name), status: NOT_FOUND };
  return isProgram(vfs, path) ? undefined : { reason: fsError('EACCES').description, status: CANNOT_EXECUTE };
}

/** Runs a program as a child. If it cannot be started, that is reported after `failure`. */
export function launch(
  ctx: ToolContext,
  argv: string[],
  failure: string,
  options?: KernelExecOptions,
): number | Promise<number> {
  const obstacle = whyNotRunnable(ctx, argv[0], options);
  if (!obstacle) return ctx.exec(argv, options);
  ctx.warn(`${failure}: ${obstacle.reason}`);
  return obstacle.status;
}

/** Has a program take over the command's process, once the command has returned this status. */
export function become(
  ctx: ToolContext,
  argv: string[],
  failure: string,
  env: Record<string, string> = ctx.env,
): number {
  const obstacle = whyNotRunnable(ctx, argv[0], { env, replaceEnv: true });
  if (obstacle) {
    ctx.warn(`${failure}: ${obstacle.reason}`);
    return obstacle.status;
  }
  const path = searchPath(ctx.vfs, argv[0], env.PATH) as string;
  replaceProgram(ctx.process, { path, argv, env, prefix: ctx.name });
  return 0;
}
