import type { CleanupFrames } from './cleanup-frames.js';
import type { SignalState } from './signal-state.js';
import { defaultAction, Interrupt } from './signals.js';
import type { Waits } from './waits.js';

/**
 * How a process is tied to its parent. A `child` ends with it and gets the terminal's signals. A `background`
 * one outlives a normal exit. A `detached` one, a job under job control, outlives an abort too.
 */
export type Attachment = 'child' | 'background' | 'detached';

/** What job control needs of a process. */
export interface JobMember {
  readonly job: JobControl;
  readonly signals: SignalState;
  readonly cleaning: CleanupFrames;
  readonly parent: JobMember | undefined;
  readonly children: ReadonlySet<JobMember>;
  kill(signal: number): void;
  abort(reason: Interrupt): void;
}

/** One process's place in a job: whether it is in the foreground, and whether it is stopped. */
export class JobControl {
  attachment: Attachment;
  onStop: (() => void) | undefined;
  readonly #member: JobMember;
  readonly #waits: Waits;

  constructor(member: JobMember, waits: Waits, attachment: Attachment) {
    this.#member = member;
    this.#waits = waits;
    this.attachment = attachment;
  }

  /** A process is stopped by holding back its waits. */
  get stopped(): boolean {
    return this.#waits.areHeld;
  }

  /** The job that the process belongs to, if that is stopped or in the background. */
  get detachedJob(): JobControl | undefined {
    return this.attachment === 'detached' ? this : this.#member.parent?.job.detachedJob;
  }

  stop(): void {
    if (this.stopped) return;
    this.#waits.hold();
    this.onStop?.();
  }

  resume(): void {
    this.#waits.release();
  }

  /** Signals the process and all below it, but for other jobs. */
  killTree(signal: number): void {
    for (const { job } of [...this.#member.children]) if (job.attachment !== 'detached') job.killTree(signal);
    this.#member.kill(signal);
  }

  /**
   * Signals the process and the children that it is waiting on, as a terminal signals a process group.
   * Returns whether one of them lives on, in which case its ancestors are spared, as bash spares itself.
   */
  signalForeground(signal: number): boolean {
    const member = this.#member;
    const { signals, cleaning } = member;
    const terminates = defaultAction(signal) === 'terminate';
    if (terminates && cleaning.isActive) {
      if (signals.aborted) cleaning.skip();
      else member.abort(new Interrupt(signal));
      return false;
    }
    let survived = false;
    for (const { job } of [...member.children]) {
      if (job.attachment === 'child' && job.signalForeground(signal)) survived = true;
    }
    const handled = !signals.aborted && signals.handlerFor(signal) !== undefined;
    if (handled || !survived || !terminates) member.kill(signal);
    return survived || (handled && !signals.aborted);
  }
}
