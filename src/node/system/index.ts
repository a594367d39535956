import type { CommandContext } from '../../kernel/process/command.js';
import { INIT_PID } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process/process.js';
import type { ProcessInfo, SystemCalls } from '../runtime/contract.js';
import { fileCalls } from './files.js';
import { httpCalls } from './http.js';
import { moduleCalls, type ModuleOrigins } from './modules.js';
import { processCalls } from './processes.js';

/** With `blocks`, the caller is able to wait in the middle of a synchronous call. */
export function systemCalls(
  process: Process,
  ctx: CommandContext,
  origins: ModuleOrigins,
  blocks: boolean,
): SystemCalls {
  const trace = isDebugging(ctx) ? (message: string): void => process.warn(`[lifo] ${message}\n`) : undefined;
  return {
    ...fileCalls(process, blocks),
    ...processCalls(process, ctx),
    ...httpCalls(process),
    ...moduleCalls({ ...origins, trace }),
  };
}

export function isDebugging({ env }: CommandContext): boolean {
  return env.LIFO_DEBUG === '1' || env.LIFO_DEBUG === 'true';
}

export function processInfo({ pid, parent, uid, gid }: Process, ctx: CommandContext, argv: string[]): ProcessInfo {
  return { argv: ['/usr/bin/node', ...argv], env: ctx.env, pid, ppid: parent?.pid ?? INIT_PID, uid, gid };
}
