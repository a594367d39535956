import { ensuring, type MaybeAsync } from '../maybe-async.js';
import { startTimer } from './scheduler.js';
import { Interrupt, SIGINT, SIGTERM, TIMEOUT_STATUS } from './signals.js';

/** What the frames need of their process. */
export interface Cleaner {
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
}

/** The cleanups that one process is in the middle of. They nest, since a cleanup may call a function that defers. */
export class CleanupFrames {
  /** Within a cleanup, the time after which it may defer no more. Else cleanups could beget cleanups for ever. */
  deferDeadline: number | undefined;
  readonly #cleaner: Cleaner;
  /** Innermost last. */
  readonly #frames: Frame[] = [];

  constructor(cleaner: Cleaner, deferDeadline: number | undefined) {
    this.#cleaner = cleaner;
    this.deferDeadline = deferDeadline;
  }

  get isActive(): boolean {
    return this.#frames.length > 0;
  }

  /** Runs one cleanup, and cuts it off after `ms`. */
  run<T>(work: () => MaybeAsync<T>, ms: number, deadline?: number): MaybeAsync<T> {
    const outerDeadline = this.deferDeadline;
    this.deferDeadline = deadline ?? performance.now() + ms;
    const frame = this.begin();
    let cancelTimer: (() => void) | undefined;
    return ensuring(
      () => {
        const result = work();
        if (!(result instanceof Promise)) return result;
        const reason = `timed out after ${ms} ms`;
        cancelTimer = startTimer(ms, () => this.#cut(frame, new Interrupt(SIGTERM, TIMEOUT_STATUS, reason)));
        return result;
      },
      () => {
        cancelTimer?.();
        this.deferDeadline = outerDeadline;
        this.#frames.pop();
        this.#cleaner.cleanupEnded(this.#frames.at(-1)?.cut);
      },
    );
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
    const reason = new Interrupt(SIGINT, undefined, 'skipped by Ctrl-C');
    if (!this.#cleaner.skipDeferred(reason)) this.#cut(this.#frames[this.#frames.length - 1], reason);
  }

  clear(): void {
    this.#frames.length = 0;
  }

  #cut(frame: Frame, reason: Interrupt): void {
    frame.cut = reason;
    if (frame === this.#frames.at(-1)) this.#cleaner.cleanupCut(reason);
  }
}
