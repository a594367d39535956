// Tells which of the host's commands is calling, so that a run that it awaits can be refused and not hang.
import { isThenable } from '../../defer/disposable.js';
import type { MaybeAsync } from '../maybe-async.js';

const FRAME = /\bhostCommand(\d+)\b/;

const hostCommands = new WeakSet<object>();
/** The host's commands that have not yet returned, each under the number in its stack frame's name. */
const running = new Map<number, object>();
let calls = 0;
let listenerDepth = 0;

/** A number that stays the same only while none of the host's own code has run, and so changed none of its files. */
export function hostActivity(): number {
  return running.size > 0 || listenerDepth > 0 ? Number.NaN : calls;
}

export function isHostCommand(command: object): boolean {
  return hostCommands.has(command);
}

export function markHostCommand(command: object): void {
  hostCommands.add(command);
}

/**
 * Calls a command. One of the host's runs under a stack frame with a name of its own, which `callingCommand` finds.
 * Async stack traces are the one way to follow an `await` that both Node and a page have, and they slow nothing else.
 */
export function callCommand<Context extends object>(
  command: (ctx: Context) => MaybeAsync<number>,
  ctx: Context,
): MaybeAsync<number> {
  if (!hostCommands.has(command)) return command(ctx);
  const id = ++calls;
  const named = <F extends object>(frame: F): F => Object.defineProperty(frame, 'name', { value: `hostCommand${id}` });
  let result: MaybeAsync<number> | undefined;
  running.set(id, ctx);
  try {
    result = named(() => command(ctx))();
  } finally {
    if (!isThenable(result)) running.delete(id);
  }
  if (!isThenable(result)) return result;
  return named(async () => {
    try {
      return await result;
    } finally {
      running.delete(id);
    }
  })();
}

/** The context of the host's command whose code is running now, as far as the engine's stack traces tell. */
export function callingCommand(): object | undefined {
  if (running.size === 0 || listenerDepth > 0) return undefined;
  const limit: unknown = Reflect.get(Error, 'stackTraceLimit');
  Reflect.set(Error, 'stackTraceLimit', Infinity);
  const { stack = '' } = new Error('trace');
  Reflect.set(Error, 'stackTraceLimit', limit);
  return running.get(Number(FRAME.exec(stack)?.[1]));
}

/** A listener is no part of the command whose write called it, though that command is on the stack. */
export function callListener<T>(listener: (value: T) => unknown, value: T): unknown {
  calls++;
  listenerDepth++;
  try {
    return listener(value);
  } finally {
    listenerDepth--;
  }
}
