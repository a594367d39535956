import type { Limits } from '../limits.js';
import { ensuring, type MaybeAsync } from '../maybe-async.js';
import { startTimer } from './scheduler.js';
import { Interrupt, SIGINT, SIGTERM, TIMEOUT_STATUS } from './signals.js';

/** What the frames need of their process. */
export interface Cleaner {
  readonly kernel: { readonly limits: Limits };
  /** A cleanup starts, in which waits work again. */
  cleanupBegan(): void;
  /** `cut` is why the cleanup around the one that ended must stop, if it must. */
  cleanupEnded(cut: Interrupt | undefined): void;
  /** The running cleanup must stop. */
  cleanupCut(reason: Interrupt): void;
  /** Skips the running one of `ctx.defer`'s cleanups. False if none is running. */
  skipDeferred(reason: Interrupt): boolean;
}

interface Frame {
  cut?: Interrupt;
  cancelTimer?: () => void;
}

/** The cleanups that one process is in the middle of. They nest, since a cleanup may call a function that defers. */
export class CleanupFrames {
  /** Within a cleanup, the time after which it may defer no more. Else cleanups could beget cleanups for ever. */
  deferDeadline: number | undefined;
  readonly #cleaner: Cleaner;
  /** Innermost last. */
  readonly #frames: Frame[] = [];
  /** That of the work under `protect`. It joins the others only on an abort. */
  #dormant: Frame | undefined;

  constructor(cleaner: Cleaner, deferDeadline: number | undefined) {
    this.#cleaner = cleaner;
    this.deferDeadline = deferDeadline;
  }

  get isActive(): boolean {
    return this.#frames.length > 0;
  }

  /** Runs one cleanup, and cuts it off after `limits.cleanupMs`. */
  run<T>(work: () => MaybeAsync<T>, deadline?: number): MaybeAsync<T> {
    const outerDeadline = this.deferDeadline;
    this.deferDeadline = deadline ?? performance.now() + this.#cleaner.kernel.limits.cleanupMs;
    const frame = this.begin();
    return ensuring(
      () => {
        const result = work();
        if (result instanceof Promise) this.#limit(frame);
        return result;
      },
      () => {
        this.deferDeadline = outerDeadline;
        this.#end(frame);
      },
    );
  }

  /** Runs a trap. It is ordinary work, with no time limit, until an abort makes a cleanup of the rest of it. */
  protect<T>(work: () => MaybeAsync<T>): MaybeAsync<T> {
    if (this.isActive || this.#dormant) return work();
    const frame = (this.#dormant = {});
    return ensuring(work, () => {
      this.#dormant = undefined;
      if (this.#frames[0] === frame) this.#end(frame);
    });
  }

  /** Makes a cleanup of the work under `protect`, if there is any. */
  wake(): void {
    if (!this.#dormant) return;
    this.#frames.unshift(this.#dormant);
    this.#limit(this.#dormant);
  }

  /** Opens a frame. That of the process's final unwinding stays open until `clear`. */
  begin(): Frame {
    const frame = {};
    this.#frames.push(frame);
    this.#cleaner.cleanupBegan();
    return frame;
  }

  /** What a further Ctrl-C does. */
  skip(): void {
    this.#skip(new Interrupt(SIGINT, undefined, 'skipped by Ctrl-C'));
  }

  /** Stops the running cleanup, and all those that it is nested in. */
  cutAll(reason: Interrupt): void {
    for (const frame of this.#frames) frame.cut = reason;
    if (this.isActive) this.#skip(reason);
  }

  clear(): void {
    this.#frames.length = 0;
  }

  #skip(reason: Interrupt): void {
    if (!this.#cleaner.skipDeferred(reason)) this.#cut(this.#frames[this.#frames.length - 1], reason);
  }

  #limit(frame: Frame): void {
    const ms = this.#cleaner.kernel.limits.cleanupMs;
    const cut = (): void => this.#cut(frame, new Interrupt(SIGTERM, TIMEOUT_STATUS, `timed out after ${ms} ms`));
    frame.cancelTimer = startTimer(ms, cut);
  }

  #end(frame: Frame): void {
    frame.cancelTimer?.();
    this.#frames.pop();
    this.#cleaner.cleanupEnded(this.#frames.at(-1)?.cut);
  }

  #cut(frame: Frame, reason: Interrupt): void {
    frame.cut = reason;
    if (frame === this.#frames.at(-1)) this.#cleaner.cleanupCut(reason);
  }
}
