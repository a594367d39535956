import { processOf } from '../../kernel/process/context.js';
import type { CommandContext } from '../../kernel/process/command.js';
import { Tty } from '../../kernel/io/tty.js';
import type { Process } from '../../kernel/process/process.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { CORE_LIBRARY } from '../../node/runtime/builtin-names.js';
import { ProcessExit, type Runtime } from '../../node/runtime/runtime.js';
import type { Seal } from '../seal.js';
import { packageSettings } from '../settings.js';
import { isDebugging } from '../../node/system/index.js';
import type { LifoAPI } from './lifo-api.js';
import { CORE_EXTRAS } from './lifo-extras.js';
import { startSession } from './session.js';

type Entry = (ctx: CommandContext, lifo: LifoAPI) => unknown;

export interface EntryPoint {
  packageName: string;
  /** The file's real path. */
  entry: string;
  seal?: Seal;
}

async function loadEntry(runtime: Runtime, { packageName, entry }: EntryPoint): Promise<Entry> {
  let exported: unknown;
  try {
    const loaded = runtime.modules.runMain(entry);
    exported = loaded instanceof Promise ? await loaded : loaded.exports;
  } catch (error) {
    if (error instanceof Interrupt || error instanceof ProcessExit) throw error;
    const message = error instanceof Error ? error.message : String(error);
    throw new Error(`${packageName}: ${/^\/|^https?:| from \//.test(message) ? '' : `${entry}: `}${message}`, {
      cause: error,
    });
  }
  const command = typeof exported === 'function' ? exported : (exported as { default?: unknown } | null)?.default;
  if (typeof command === 'function') return command as Entry;
  throw new Error(`${packageName}: ${entry}: it must export a function, by module.exports or export default`);
}

/** Runs a package's JavaScript as the body of the context's process. */
export async function runEntry(ctx: CommandContext, point: EntryPoint): Promise<number> {
  const process = processOf(ctx) as Process;
  const terminal = [1, 2, 0].map((fd) => process.fds.get(fd)).find((file) => file instanceof Tty);
  if (terminal) Object.assign(ctx.env, { LINES: String(terminal.rows), COLUMNS: String(terminal.columns) });
  const library = await process.waitFor(packageSettings(process.kernel).library());

  try {
    return await new Promise<number>((exit, fail) => {
      const { runtime, lifo, runs } = startSession(process, ctx, { ...point, ending: { exit, fail } });
      runtime.provide(CORE_LIBRARY.slice('node:'.length), { ...CORE_EXTRAS, ...library, Buffer: runtime.scope.Buffer });
      const body = async (): Promise<number> => {
        const result = await (await loadEntry(runtime, point))(ctx, lifo);
        return runtime.announceExit(typeof result === 'number' ? result : Number(runtime.process.exitCode) || 0);
      };
      runs.enter(process.pid, body).then(exit, fail);
    });
  } catch (error) {
    const root = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    if (isDebugging(ctx) && root instanceof Error && !process.aborted) process.warn(`${root.stack}\n`);
    throw error;
  }
}
