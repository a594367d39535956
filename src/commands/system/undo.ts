import { diffOf } from '../../kernel/history/changes.js';
import { describeLine, drawbacksOf, toggleLine } from '../../kernel/history/take-back.js';
import { type Line, undoHistoryOf } from '../../kernel/history/undo.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';

function listed(line: Line): string {
  const notes = [...(line.undone ? ['undone'] : []), ...drawbacksOf(line)];
  return describeLine(line) + (notes.length > 0 ? ` [${notes.join('; ')}]` : '');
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
    if (options.list) return ctx.stdout.writeAll(history.lines.map(listed), '\n');
    const line = options.redo ? history.latestUndone : history.latest;
    if (!line) throw new CommandError(`nothing to ${options.redo ? 'redo' : 'undo'}`);
    if (!options.diff) {
      const { done, faults } = toggleLine(ctx.process.kernel, history, line, ctx.process.journal);
      if (done) ctx.stdout.write(`${done}\n`);
      for (const fault of faults) ctx.warn(fault);
      return faults.length > 0 ? 1 : 0;
    }
    await ctx.stdout.send(await ctx.process.waitFor(diffOf(line.shown)));
    if (!line.isShownWhole) ctx.warn('some of the changes are too large to show');
  },
});
