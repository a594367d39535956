import { diffOf } from '../../kernel/history/changes.js';
import { type Line, type UndoHistory, undoHistoryOf } from '../../kernel/history/undo.js';
import { describeLimit } from '../../kernel/limits.js';
import { escapeUnprintable, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { ToolContext } from '../tool-context.js';

const LONGEST_TEXT = 60;

function describeLine({ text, changes }: Line): string {
  const counts = ['added', 'modified', 'removed'].flatMap((kind) => {
    const count = changes.filter((change) => change.kind === kind).length;
    return count > 0 ? `${count} ${kind}` : [];
  });
  const typed = escapeUnprintable(text.trim().replace(/\s*\n\s*/g, ' '));
  const shown = typed.length > LONGEST_TEXT ? `${typed.slice(0, LONGEST_TEXT - 1)}…` : typed;
  return counts.length > 0 ? `${shown} (${counts.join(', ')})` : shown;
}

function list({ lines }: UndoHistory): string[] {
  return lines.map((line) => {
    const notes = [
      line.undone && 'undone',
      !line.journal && 'too large to keep',
      line.outside.length > 0 && `wrote straight to ${line.outside.join(', ')}`,
    ].filter(Boolean);
    return describeLine(line) + (notes.length > 0 ? ` [${notes.join('; ')}]` : '');
  });
}

function toggle(ctx: ToolContext, history: UndoHistory, line: Line): number {
  const conflicts = history.toggle(line, ctx.process.journal);
  ctx.process.kernel.packageChanges++;
  const faults = [
    ...conflicts.map((path) => `${quoteNameIfNeeded(path)} has been changed since, and is left as it is`),
    ...line.outside.map((path) => `what it wrote to ${quoteNameIfNeeded(path)} went straight to the host, and stays`),
  ];
  if (!line.journal)
    faults.push(`${describeLine(line)} was too large to keep: ${describeLimit(ctx.limits, 'undoBytes')}`);
  else if (line.changes.length > 0) ctx.stdout.write(`${line.undone ? 'Undid' : 'Redid'}: ${describeLine(line)}\n`);
  else ctx.warn(`cannot ${line.undone ? 'undo' : 'redo'}: ${describeLine(line)}`);
  for (const fault of faults) ctx.warn(fault);
  return faults.length > 0 ? 1 : 0;
}

export default defineCommand({
  name: 'undo',
  summary: 'take back what the latest line did to files',
  usage: '[OPTION]',
  description: `Each terminal keeps its last 20 lines that changed files in memory or on an overlay. Repeat it to go further back.
A file that something else has changed since is left as it is. Variables, the directory and the history are not touched.`,
  options: {
    list: { short: 'l', help: 'list the lines, oldest first' },
    redo: { short: 'r', help: 'put back the line that was undone last' },
    diff: { short: 'd', help: 'show what the line changed, and do nothing' },
  },
  operands: { max: 0 },
  async run(ctx, { options }) {
    if (options.list && (options.redo || options.diff)) throw new UsageError('--list goes with no other option');
    const history = undoHistoryOf(ctx.process.tty);
    if (!history) throw new CommandError('only lines typed at a prompt are kept; in a script, use `transaction`');
    if (options.list) return ctx.stdout.writeAll(list(history), '\n');
    const line = options.redo ? history.latestUndone : history.latest;
    if (!line) throw new CommandError(`nothing to ${options.redo ? 'redo' : 'undo'}`);
    if (!options.diff) return toggle(ctx, history, line);
    await ctx.stdout.send(await ctx.process.waitFor(diffOf(line.shown)));
    if (!line.isShownWhole) ctx.warn('some of the changes are too large to show');
  },
});
