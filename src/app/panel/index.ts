import type { Sandbox } from '../../sandbox/sandbox.js';
import { byId, create } from '../dom.js';
import { Activity, type Running, type Unwind } from './activity.js';
import { runningCard, type RunningView, unwindCard } from './cards.js';

const REFRESH_MS = 80;
// A process that holds nothing is listed only once it has lasted this long, or a script would be a blur.
const NOTICEABLE_MS = 400;
const MOST_PROCESSES = 40;
const MOST_PENDING = 20;
const DEEPEST_INDENT = 4;

/** Keeps the panel, and the count on its button, up with what the sandbox is doing. */
export function setUpPanel(sandbox: Sandbox): void {
  const cards = new Map<Unwind, HTMLElement>();
  const shellPid = sandbox.session.shell.pid;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let shown = '';
  const refreshSoon = (): void => void (timer ??= setTimeout(refresh, REFRESH_MS));
  const activity = new Activity(sandbox.events, refreshSoon);

  function refresh(): void {
    timer = undefined;
    const all = [...activity.running.values()];
    const locks = sandbox.kernel.locks.list();
    const holders = new Set(locks.map(({ pids }) => pids[0]));
    const isOld = ({ since }: Running): boolean => since === undefined || performance.now() - since > NOTICEABLE_MS;
    const listed = all.filter(
      ({ stack, pid }, index) => stack.size > 0 || (pid !== shellPid && isOld(all[index])) || holders.has(pid),
    );
    if (!all.every(isOld)) refreshSoon();
    const views = listed.slice(0, MOST_PROCESSES).map((process) => viewOf(process, listed, locks));
    const unlisted = listed.length - views.length;
    const latest = JSON.stringify([views, unlisted]);
    if (latest !== shown) {
      const rest = unlisted > 0 ? [create('li', 'row more', `and ${unlisted} more`)] : [];
      byId('running').replaceChildren(...views.map(runningCard), ...rest);
    }
    shown = latest;
    const pending = all.reduce((sum, { stack }) => sum + stack.size, 0);
    Object.assign(byId('pending-count'), { textContent: String(pending), hidden: pending === 0 });
    refreshUnwinds(activity.unwinds, cards);
  }
}

function viewOf(process: Running, listed: Running[], locks: { path: string; pids: number[] }[]): RunningView {
  const { pid, command } = process;
  const stack = [...process.stack.values()];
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
    locks: held.map(({ path }) => path),
  };
}

function refreshUnwinds(unwinds: readonly Unwind[], cards: Map<Unwind, HTMLElement>): void {
  for (const [unwind, card] of cards) {
    if (unwinds.includes(unwind)) continue;
    card.remove();
    cards.delete(unwind);
  }
  for (const unwind of unwinds.toReversed()) {
    const card = unwindCard(unwind, cards.get(unwind));
    if (!cards.has(unwind)) byId('unwound').prepend(card);
    cards.set(unwind, card);
  }
}
