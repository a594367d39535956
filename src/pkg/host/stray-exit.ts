import { ProcessExit } from '../../node/runtime/runtime.js';

let watching = false;

/**
 * `process.exit` has to throw. Inside a promise that no one awaits, that would be an unhandled rejection, which
 * ends a Node host. So it is ignored for the rest of this turn of the event loop.
 */
export function ignoreStrayExit(): void {
  if (watching) return;
  watching = true;
  const host = globalThis.process as NodeJS.Process | undefined;
  const inPage = (event: PromiseRejectionEvent): void => {
    if (event.reason instanceof ProcessExit) event.preventDefault();
  };
  const inNode = (reason: unknown): void => {
    // Any other rejection ends the host, as it would have with no listener.
    if (!(reason instanceof ProcessExit) && host?.listenerCount('unhandledRejection') === 1) throw reason;
  };
  host?.on?.('unhandledRejection', inNode);
  globalThis.addEventListener?.('unhandledrejection', inPage);
  // A page reports a rejection in a task of its own, which may be queued behind a timer.
  const stop = (): void => {
    watching = false;
    host?.off?.('unhandledRejection', inNode);
    globalThis.removeEventListener?.('unhandledrejection', inPage);
  };
  setTimeout(() => setTimeout(stop));
}
