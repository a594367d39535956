import { type Interrupt, SIGKILL, SIGSTOP } from './signals.js';

export type SignalHandler = (() => void) | 'ignore';

const onlyIgnored = (handlers: Map<number, SignalHandler>): Map<number, SignalHandler> =>
  new Map([...handlers].filter(([, handler]) => handler === 'ignore'));

/** What one process does with signals, and whether one has ended it. */
export class SignalState {
  /** Set for good by the first abort. */
  aborted: Interrupt | undefined;
  #handlers: Map<number, SignalHandler> | undefined;
  #controller: AbortController | undefined;

  /** As across `exec`, only what is ignored is inherited. */
  constructor(inherited?: SignalState) {
    const handlers = inherited && inherited.#handlers;
    if (handlers) this.#handlers = onlyIgnored(handlers);
  }

  /** For a new program in the same process. */
  dropHandlers(): void {
    this.#handlers &&= onlyIgnored(this.#handlers);
  }

  /** The `ctx.signal` of the process. */
  get abortSignal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.aborted) this.#controller.abort(this.aborted);
    return this.#controller.signal;
  }

  handlerFor(signal: number): SignalHandler | undefined {
    return signal === SIGKILL || signal === SIGSTOP ? undefined : this.#handlers?.get(signal);
  }

  /** With no `handler`, the signal has its default action again. */
  handle(signal: number, handler: SignalHandler | undefined): void {
    if (handler) (this.#handlers ??= new Map()).set(signal, handler);
    else this.#handlers?.delete(signal);
  }

  /** Fires `abortSignal`. It is apart from setting `aborted`, so that listeners find the waits already rejected. */
  announceAbort(): void {
    this.#controller?.abort(this.aborted);
  }
}
