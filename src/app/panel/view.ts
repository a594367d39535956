// What the panel shows, as plain data. It is worked out in the tab that has the sandbox, and drawn in every tab.
import type { DeferEvent } from '../../kernel/events.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { Activity, type Running, type Unwind } from './activity.js';

export interface PanelView {
  running: RunningView[];
  unlisted: number;
  /** How many cleanups are waiting, routine ones aside. */
  pending: number;
  unwinds: Unwind[];
  routineUnwinds: Unwind[];
}

/** All that the card of a running process shows. */
export interface RunningView {
  pid: number;
  command: string;
  depth: number;
  /** Newest first, which is the order they will run in. */
  stack: DeferEvent[];
  unlisted: number;
  /** How many more there are that are folded away. */
  routine: number;
  /** Locks that are held by a descriptor, and so are on no stack. */
  locks: string[];
}

const REFRESH_MS = 80;
// A process that holds nothing is listed only once it has lasted this long, or a script would be a blur.
const NOTICEABLE_MS = 400;
const MOST_PROCESSES = 40;
const MOST_PENDING = 20;
const DEEPEST_INDENT = 4;

/** Calls `show` when the view changes. The commands that the sandbox has by now count as built in. */
export function watchPanel({ events, kernel, registry, consoles }: Sandbox, show: (view: PanelView) => void): void {
  const builtIn = new Set(registry.list());
  const isRoutine = ({ pid, kind }: DeferEvent): boolean => {
    const process = kernel.processes.get(pid);
    // A shell is cooperative, and what it defers is the user's.
    if (!process || process.cooperative) return false;
    if (process.name.endsWith('.wasm')) return kind === 'temp';
    return builtIn.has(process.name) && (kind === 'cleanup' || kind === 'temp');
  };
  let timer: ReturnType<typeof setTimeout> | undefined;
  let shown = JSON.stringify({ running: [], unlisted: 0, pending: 0, unwinds: [], routineUnwinds: [] });
  const refreshSoon = (): void => void (timer ??= setTimeout(refresh, REFRESH_MS));
  const activity = new Activity(events, isRoutine, refreshSoon);

  function refresh(): void {
    timer = undefined;
    const all = [...activity.running.values()];
    const locks = kernel.locks.list();
    const holders = new Set(locks.map(({ pids }) => pids[0]));
    const prompts = new Set([...consoles.values()].map(({ shell }) => shell.pid));
    const pendingIn = ({ stack, routine }: Running): number => stack.size - routine.size;
    const isOld = ({ since }: Running): boolean => since === undefined || performance.now() - since > NOTICEABLE_MS;
    const listed = all.filter(
      (process) => pendingIn(process) > 0 || (!prompts.has(process.pid) && isOld(process)) || holders.has(process.pid),
    );
    if (!all.every(isOld)) refreshSoon();
    const running = listed.slice(0, MOST_PROCESSES).map((process) => viewOf(process, listed, locks));
    const view: PanelView = {
      running,
      unlisted: listed.length - running.length,
      pending: all.reduce((sum, process) => sum + pendingIn(process), 0),
      unwinds: activity.unwinds,
      routineUnwinds: activity.routineUnwinds,
    };
    const latest = JSON.stringify(view);
    if (latest !== shown) show(view);
    shown = latest;
  }
}

function viewOf(process: Running, listed: Running[], locks: { path: string; pids: number[] }[]): RunningView {
  const { pid, command } = process;
  const stack = [...process.stack.values()].filter(({ id }) => !process.routine.has(id));
  const parentOf = (child: Running): Running | undefined => listed.find((other) => other.pid === child.ppid);
  let depth = 0;
  for (let parent = parentOf(process); parent && depth < DEEPEST_INDENT; parent = parentOf(parent)) depth++;
  const held = locks.filter(
    ({ path, pids }) => pids[0] === pid && !stack.some(({ label }) => label === `unlock ${path}`),
  );
  return {
    pid,
    command,
    depth,
    stack: stack.slice(-MOST_PENDING).reverse(),
    unlisted: stack.length - MOST_PENDING,
    routine: process.routine.size,
    locks: held.map(({ path }) => path),
  };
}
