import type { DeferEvent, DeferResultEvent, ProcessExitEvent, SandboxEvents } from '../../kernel/events.js';
import { HOME } from '../../kernel/system/tree.js';

export interface Running {
  readonly pid: number;
  ppid: number;
  command: string;
  /** Unset for a session between its turns, which is kept for what its prompt has deferred. */
  since: number | undefined;
  /** By id, oldest first. */
  readonly stack: Map<number, DeferEvent>;
  unwind?: Unwind;
}

export interface Unwind {
  readonly command: string;
  /** In the order that they ran. Only the first few are kept, of `count`. */
  readonly steps: DeferResultEvent[];
  count: number;
  listed: boolean;
  exit?: ProcessExitEvent;
}

const KEPT_UNWINDS = 20;
const KEPT_STEPS = 30;
const LONGEST_COMMAND = 200;

/** What is running and what has unwound, from a sandbox's events. An event costs little, however many come. */
export class Activity {
  readonly running: Map<number, Running> = new Map();
  /** Newest first. */
  readonly unwinds: Unwind[] = [];

  constructor(events: SandboxEvents, onChange: () => void) {
    events.onProcessStart(({ pid, ppid, argv }) => {
      const command = argv.slice(0, LONGEST_COMMAND).join(' ').slice(0, LONGEST_COMMAND).replaceAll(`${HOME}/`, '~/');
      Object.assign(this.#process(pid), { ppid, command, since: performance.now() });
    });
    events.onDefer((event) => this.#process(event.pid).stack.set(event.id, event));
    events.onDeferResult((event) => this.#record(event));
    events.onProcessExit((event) => {
      const process = this.#process(event.pid);
      if (process.unwind) process.unwind.exit = event;
      process.unwind = process.since = undefined;
      if (process.stack.size === 0) this.running.delete(event.pid);
    });
    for (const event of [events.onProcessStart, events.onDefer, events.onDeferResult, events.onProcessExit])
      event(onChange);
  }

  #process(pid: number): Running {
    let process = this.running.get(pid);
    if (!process) this.running.set(pid, (process = { pid, ppid: 0, command: '', since: undefined, stack: new Map() }));
    return process;
  }

  #record(event: DeferResultEvent): void {
    const process = this.#process(event.pid);
    process.stack.delete(event.id);
    const unwind = (process.unwind ??= { command: process.command, steps: [], count: 0, listed: false });
    if (unwind.count++ < KEPT_STEPS) unwind.steps.push(event);
    // Many commands cancel a cleanup once they have succeeded, and an unwind in which nothing ran is no news.
    if (!unwind.listed && event.result !== 'dropped') {
      unwind.listed = true;
      this.unwinds.unshift(unwind);
      this.unwinds.splice(KEPT_UNWINDS);
    }
    // A command that was abandoned can still defer, after its exit.
    if (process.since === undefined && process.stack.size === 0) this.running.delete(event.pid);
  }
}
