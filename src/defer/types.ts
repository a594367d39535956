/** How a scope ended, as each cleanup sees it. */
export interface Outcome<T = unknown> {
  readonly status: 'success' | 'failure' | 'aborted';
  readonly value: T | undefined;
  readonly error: unknown;
  /** The cleanup's own signal. It fires at the cleanup's timeout. */
  readonly signal: AbortSignal;
  /** Clears the error and sets the result. It has no effect on an abort. */
  readonly recover: (value: T) => void;
}

export type Ending<T = unknown> = Pick<Outcome<T>, 'status'> & { value?: T; error?: unknown };

export type Cleanup<T = unknown> =
  ((outcome: Outcome<T>) => unknown) | PromiseLike<unknown> | AsyncDisposable | Disposable | { dispose(): unknown };

export interface CleanupOptions {
  label?: string;
  /** Milliseconds to wait for this cleanup. */
  timeout?: number;
  /** Drop this cleanup's error. */
  noThrow?: boolean;
  /** Start it in its turn, and go on without waiting. */
  noWait?: boolean;
  /** @internal It releases something at once, so it runs even when the time for unwinding is spent. */
  essential?: boolean;
}

export interface DeferHandle {
  /** Never run the cleanup. */
  cancel(): void;
  /** Run the cleanup now, and not again. Its error goes to the caller. */
  run(): void | Promise<void>;
}

export interface Defer<T = unknown> {
  (cleanup: Cleanup<T>, options?: CleanupOptions): DeferHandle;
  onSuccess: (cleanup: Cleanup<T>, options?: CleanupOptions) => DeferHandle;
  /** Failure includes an abort. */
  onFailure: (cleanup: Cleanup<T>, options?: CleanupOptions) => DeferHandle;
  /** Defers `fn(...args)`, with the arguments as they are now. */
  invoke<A extends unknown[]>(fn: (...args: A) => unknown, ...args: A): DeferHandle;
}

export interface ScopeOptions {
  /** The default timeout of each cleanup, in milliseconds. */
  timeout?: number;
  /** Ends the scope when it fires, without waiting for the body. */
  signal?: AbortSignal;
  onError?: (error: unknown, label: string) => void;
  /** With `false`, cleanups' errors are not thrown. The body's error still is. */
  throwOnError?: boolean;
  /** Stop at the first failing cleanup and throw its error. */
  failFast?: boolean;
  /** Log each cleanup with `console.debug`. */
  debug?: boolean;
}

export interface PendingCleanup {
  readonly label: string;
  readonly when: 'always' | 'success' | 'failure';
}

/** @internal */
export type CleanupPhase = 'registered' | 'started' | 'done' | 'failed' | 'dropped';

/** @internal */
export type CleanupObserver = (cleanup: PendingCleanup, phase: CleanupPhase, error?: unknown) => void;
