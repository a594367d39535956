import { describeError } from '../../kernel/errors.js';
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
  /** The ids in `stack` that are a built-in command's own business, such as removing a draft. */
  readonly routine: Set<number>;
  unwind?: Unwind;
}

export type Step = Pick<DeferResultEvent, 'label' | 'result' | 'duration'> & { problem?: string };

export interface Unwind {
  readonly id: number;
  readonly command: string;
  /** In the order that they ran. Only the first few are kept, of `count`. */
  readonly steps: Step[];
  count: number;
  list?: 'unwinds' | 'routineUnwinds';
  exit?: Pick<ProcessExitEvent, 'exitCode' | 'aborted'>;
}

const KEPT_UNWINDS = 20;
const KEPT_STEPS = 30;
const LONGEST_COMMAND = 200;

/** What is running and what has unwound, from a sandbox's events. An event costs little, however many come. */
export class Activity {
  readonly running: Map<number, Running> = new Map();
  /** Newest first. */
  readonly unwinds: Unwind[] = [];
  /** Those in which only routine cleanups ran, and none failed. */
  readonly routineUnwinds: Unwind[] = [];
  // From the clock, so that a tab which outlives its host takes no new unwind for an old one.
  #lastUnwind = Date.now() * 1000;

  constructor(events: SandboxEvents, isRoutine: (event: DeferEvent) => boolean, onChange: () => void) {
    events.onProcessStart(({ pid, ppid, argv }) => {
      const command = argv.slice(0, LONGEST_COMMAND).join(' ').slice(0, LONGEST_COMMAND).replaceAll(`${HOME}/`, '~/');
      Object.assign(this.#process(pid), { ppid, command, since: performance.now() });
    });
    events.onDefer((event) => {
      const { stack, routine } = this.#process(event.pid);
      stack.set(event.id, event);
      if (isRoutine(event)) routine.add(event.id);
    });
    events.onDeferResult((event) => this.#record(event));
    events.onProcessExit((event) => {
      const process = this.#process(event.pid);
      if (process.unwind) process.unwind.exit = { exitCode: event.exitCode, aborted: event.aborted };
      process.unwind = process.since = undefined;
      if (process.stack.size === 0) this.running.delete(event.pid);
    });
    for (const event of [events.onProcessStart, events.onDefer, events.onDeferResult, events.onProcessExit])
      event(onChange);
  }

  #process(pid: number): Running {
    let process = this.running.get(pid);
    if (!process)
      this.running.set(
        pid,
        (process = { pid, ppid: 0, command: '', since: undefined, stack: new Map(), routine: new Set() }),
      );
    return process;
  }

  #record(event: DeferResultEvent): void {
    const process = this.#process(event.pid);
    process.stack.delete(event.id);
    const { label, result, duration, error } = event;
    const list = process.routine.delete(event.id) && result !== 'failed' ? 'routineUnwinds' : 'unwinds';
    const unwind = (process.unwind ??= { id: ++this.#lastUnwind, command: process.command, steps: [], count: 0 });
    const problem = result === 'failed' ? describeError(error) : undefined;
    if (unwind.count++ < KEPT_STEPS) unwind.steps.push({ label, result, duration, problem });
    // Many commands cancel a cleanup once they have succeeded, and an unwind in which nothing ran is no news.
    if (result !== 'dropped' && unwind.list !== 'unwinds' && unwind.list !== list) {
      const folded = this.routineUnwinds.indexOf(unwind);
      if (folded >= 0) this.routineUnwinds.splice(folded, 1);
      this[(unwind.list = list)].unshift(unwind);
      this[list].splice(KEPT_UNWINDS);
    }
    // A command that was abandoned can still defer, after its exit.
    if (process.since === undefined && process.stack.size === 0) this.running.delete(event.pid);
  }
}
