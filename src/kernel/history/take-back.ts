// Undoing or redoing a line, and the words for what came of it. The `undo` command and the page's button share them.
import { escapeUnprintable, quoteNameIfNeeded } from '../../text/quote.js';
import type { Kernel } from '../kernel.js';
import { describeLimit } from '../limits.js';
import type { Change } from './changes.js';
import type { Journal } from './journal.js';
import type { Line, UndoHistory } from './undo.js';

const LONGEST_TEXT = 60;

/** Such as `2 added, 1 removed`. */
export function countChanges(changes: readonly Change[]): string {
  const counts = ['added', 'modified', 'removed'].flatMap((kind) => {
    const count = changes.filter((change) => change.kind === kind).length;
    return count > 0 ? `${count} ${kind}` : [];
  });
  return counts.join(', ');
}

export function describeLine({ text, changes }: Line): string {
  const typed = escapeUnprintable(text.trim().replace(/\s*\n\s*/g, ' '));
  const shown = typed.length > LONGEST_TEXT ? `${typed.slice(0, LONGEST_TEXT - 1)}…` : typed;
  return changes.length > 0 ? `${shown} (${countChanges(changes)})` : shown;
}

/** What keeps a line from being undone whole. */
export function drawbacksOf({ journal, outside }: Line): string[] {
  const drawbacks = journal ? [] : ['too large to keep'];
  return outside.length > 0 ? [...drawbacks, `wrote straight to ${outside.join(', ')}`] : drawbacks;
}

/** Takes a line back, or puts it back if it is undone. `done` says so, unless there was nothing that could be done. */
export function toggleLine(
  kernel: Kernel,
  history: UndoHistory,
  line: Line,
  within?: Journal,
): { done?: string; faults: string[] } {
  const conflicts = history.toggle(line, within);
  kernel.packageChanges++;
  const faults = [
    ...conflicts.map((path) => `${quoteNameIfNeeded(path)} has been changed since, and is left as it is`),
    ...line.outside.map((path) => `what it wrote to ${quoteNameIfNeeded(path)} went straight to the host, and stays`),
  ];
  if (!line.journal)
    faults.push(`${describeLine(line)} was too large to keep: ${describeLimit(kernel.limits, 'undoBytes')}`);
  else if (line.changes.some(({ path }) => !conflicts.includes(path)))
    return { done: `${line.undone ? 'Undid' : 'Redid'}: ${describeLine(line)}`, faults };
  else faults.unshift(`cannot ${line.undone ? 'undo' : 'redo'}: ${describeLine(line)}`);
  return { faults };
}
