// What the buttons on a line's card do.
import { toggleLine } from '../../kernel/history/take-back.js';
import { type Line, type UndoHistory, undoHistoryOf } from '../../kernel/history/undo.js';
import type { Occupant } from '../workspace/index.js';
import { type Review, reviewOf } from './view.js';

function find({ tty }: Occupant, id: number): [UndoHistory, Line] {
  const history = undoHistoryOf(tty);
  const line = history?.lines.find((each) => each.id === id);
  if (!history || !line) throw new Error('that line is no longer kept');
  return [history, line];
}

export function reviewLine(occupant: Occupant, id: number): Promise<Review> {
  const [, { changes, shown, isShownWhole }] = find(occupant, id);
  return reviewOf(changes, shown, isShownWhole);
}

/** Takes back the line and all later ones, or puts back the line and all earlier ones. It stops at one that goes wrong. */
export function setUndone(occupant: Occupant, id: number, undone: boolean): string | undefined {
  if (!occupant.tty.editor) throw new Error('a command is still running. Ctrl-C stops it');
  const [history, wanted] = find(occupant, id);
  const { kernel, persistence } = occupant.workspace.sandbox;
  const messages: string[] = [];
  while (wanted.undone !== undone) {
    const { done, faults } = toggleLine(kernel, history, (undone ? history.latest : history.latestUndone) as Line);
    messages.push(...(done ? [done] : []), ...faults);
    if (faults.length > 0) break;
  }
  persistence?.hurry();
  return messages.join('\n') || undefined;
}
