// Runs queue, so a command that awaits `commands.run` would wait for ever behind the run that it is part of.
import type { CommandContext } from '../kernel/process/command.js';
import { processOf } from '../kernel/process/context.js';
import { callingCommand } from '../kernel/process/host-code.js';
import { startTimer } from '../kernel/process/scheduler.js';
import type { Session } from '../shell/session.js';

/** A command may queue a run for later and then end. One that is still there after this long is waiting for it. */
const PATIENCE_MS = 500;

/** Starts a run. If the command that asked for it turns out to be waiting for it, it is withdrawn and rejects. */
export function refusingDeadlock<T>(session: Session, start: (withdrawal?: AbortSignal) => Promise<T>): Promise<T> {
  const ctx = callingCommand();
  const caller = ctx && processOf(ctx as CommandContext);
  const turn = session.shell.process;
  if (!caller || caller.family !== turn.family || turn.revoked) return start();

  const withdrawal = new AbortController();
  const run = start(withdrawal.signal);
  return new Awaitable<T>((resolve, reject) => {
    void run.then(resolve, reject);
    return () => {
      const cancelTimer = startTimer(PATIENCE_MS, () => {
        if (turn.revoked) return;
        reject(new Error('commands.run was awaited inside a command, whose own run must end first; use ctx.exec'));
        withdrawal.abort();
      });
      caller.onExit(cancelTimer);
    };
  });
}

/** A promise that notices when its value is first asked for. `await` calls `then` on any but a plain promise. */
class Awaitable<T> extends Promise<T> {
  #onAwaited: (() => void) | undefined;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  constructor(start: (resolve: (value: T) => void, reject: (error: unknown) => void) => () => void) {
    let onAwaited: (() => void) | undefined;
    super((resolve, reject) => (onAwaited = start(resolve, reject)));
    this.#onAwaited = onAwaited;
  }

  // oxlint-disable-next-line unicorn/no-thenable
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#onAwaited?.();
    this.#onAwaited = undefined;
    return super.then(onValue, onError);
  }
}
