import { Emitter, type Subscribe } from '../defer/emitter.js';

export interface ProcessStartEvent {
  pid: number;
  ppid: number;
  argv: readonly string[];
}

export interface ProcessExitEvent extends ProcessStartEvent {
  exitCode: number;
  aborted: boolean;
  /** Milliseconds from start to the end of cleanup. */
  duration: number;
}

export interface DeferEvent {
  pid: number;
  /** Ties a result to its registration. */
  id: number;
  label: string;
  kind: 'cleanup' | 'temp' | 'lock' | 'transaction';
  when: 'always' | 'success' | 'failure';
}

export interface DeferResultEvent extends DeferEvent {
  /** `dropped`: cancelled, or its condition did not hold. */
  result: 'done' | 'failed' | 'dropped';
  /** Milliseconds that the cleanup took. */
  duration: number;
  error?: unknown;
}

export interface SandboxEvents {
  onProcessStart: Subscribe<ProcessStartEvent>;
  onProcessExit: Subscribe<ProcessExitEvent>;
  onDefer: Subscribe<DeferEvent>;
  onDeferResult: Subscribe<DeferResultEvent>;
  /**
   * What the user should be told: a store that cannot be saved to, or a cleanup left from last time. Notices wait
   * for a listener. If a run comes first, they go to its stderr.
   */
  onNotice: Subscribe<string>;
}

/** @internal */
export class KernelEvents {
  readonly processStart: Emitter<ProcessStartEvent> = new Emitter();
  readonly processExit: Emitter<ProcessExitEvent> = new Emitter();
  readonly defer: Emitter<DeferEvent> = new Emitter();
  readonly deferResult: Emitter<DeferResultEvent> = new Emitter();

  readonly recoveriesChanged: Emitter<void> = new Emitter();
  /** Notices that no one has been told yet. */
  readonly unheard: string[] = [];
  readonly notice: Emitter<string> = new Emitter({
    onDidAddFirstListener: () => this.unheard.splice(0).forEach((message) => this.notice.fire(message)),
  });

  readonly subscribers: SandboxEvents = {
    onProcessStart: this.processStart.event,
    onProcessExit: this.processExit.event,
    onDefer: this.defer.event,
    onDeferResult: this.deferResult.event,
    onNotice: this.notice.event,
  };
}
