import type { DeferEvent } from '../../kernel/events.js';
import { SIGINT, SIGNAL_NAMES, TIMEOUT_STATUS } from '../../kernel/process/signals.js';
import { escapeUnprintable } from '../../text/quote.js';
import { create } from '../dom.js';
import styles from '../styles/cards.css?inline';
import type { Step, Unwind } from './activity.js';
import type { RunningView } from './view.js';

document.head.append(create('style', '', styles));

const LONGEST_LABEL = 300;
const KINDS = { cleanup: 'defer', temp: 'temp', lock: 'lock', transaction: 'undo' };
const MARKS = { done: '✓', failed: '✗', dropped: '–' };

export function text(content: string): HTMLElement {
  const shown = escapeUnprintable(content.length > LONGEST_LABEL ? `${content.slice(0, LONGEST_LABEL)}…` : content);
  return create('span', 'text', shown);
}

export const tag = (kind: string, label = kind): HTMLElement => create('span', `tag ${kind}`, label);
export const more = (count: number): HTMLElement[] =>
  count > 0 ? [create('li', 'row more', `and ${count} more`)] : [];

export function card(command: string, note: HTMLElement, rows: HTMLElement[]): HTMLElement {
  const title = Object.assign(create('div', 'row title', text(command), note), { title: command });
  return create('li', 'card', title, create('ol', '', ...rows));
}

function pendingRow({ label, kind, when }: DeferEvent): HTMLElement {
  const condition = when === 'always' ? [] : [create('span', 'note', `on ${when}`)];
  return create('li', 'row', tag(kind, KINDS[kind]), text(label), ...condition);
}

export function runningCard({ pid, command, depth, stack, unlisted, routine, locks }: RunningView): HTMLElement {
  const held = locks.map((path) => create('li', 'row', tag('lock'), text(path)));
  const element = card(command, create('span', 'note', `pid ${pid}`), [
    ...stack.map(pendingRow),
    ...more(unlisted),
    ...held,
    ...(routine > 0 ? [create('li', 'row more', `${routine} routine ${routine > 1 ? 'cleanups' : 'cleanup'}`)] : []),
  ]);
  element.style.setProperty('--depth', String(depth));
  return element;
}

function describeDuration(ms: number): string {
  if (ms < 0.1) return '<0.1 ms';
  return ms < 1000 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

function endingTag(exit: Unwind['exit']): HTMLElement {
  if (!exit) return tag('running');
  const { exitCode, aborted } = exit;
  if (!aborted) return tag(exitCode === 0 ? 'success' : 'failure', `exit ${exitCode}`);
  const cause =
    exitCode === TIMEOUT_STATUS ? 'timeout' : exitCode === 128 + SIGINT ? 'Ctrl-C' : SIGNAL_NAMES[exitCode - 128];
  return tag('aborted', `${cause ?? 'aborted'} · ${exitCode}`);
}

function stepRow({ label, result, duration, problem }: Step, index: number): HTMLElement {
  const mark = Object.assign(create('span', 'mark', MARKS[result]), { role: 'img', ariaLabel: result });
  const what = text(label);
  if (problem !== undefined) what.append(create('span', 'problem', problem));
  const note = create('span', 'note', result === 'dropped' ? 'skipped' : describeDuration(duration));
  const row = create('li', `row ${result}`, create('span', 'order', String(index + 1)), mark, what, note);
  row.style.setProperty('--step', String(Math.min(index, 8)));
  return row;
}

/** Brings the card of an unwind up to date. Rows that it has stay, so that they do not appear a second time. */
export function unwindCard({ command, steps, count, exit }: Unwind, element?: HTMLElement): HTMLElement {
  if (!element) return card(command, endingTag(exit), [...steps.map(stepRow), ...more(count - steps.length)]);
  const [title, list] = element.children;
  const ending = endingTag(exit);
  if (!ending.isEqualNode(title.lastChild)) title.lastChild?.replaceWith(ending);
  list.querySelector('.more')?.remove();
  const known = list.children.length;
  list.append(...steps.slice(known).map((step, index) => stepRow(step, known + index)), ...more(count - steps.length));
  return element;
}
