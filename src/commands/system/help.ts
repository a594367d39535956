import { breakLine } from '../../text/width.js';
import { defineCommand } from '../define.js';
import { formatHelp } from '../help.js';
import { declarationOf, summaries } from './lib/declarations.js';

export default defineCommand({
  name: 'help',
  summary: 'list the commands, or explain some',
  usage: '[COMMAND]...',
  async run(ctx, { operands }) {
    const { columns } = ctx.stdout;
    if (operands.length === 0 && columns !== undefined) {
      const names = breakLine(ctx.process.kernel.commands.list().join(' '), columns - 2).map((line) => `  ${line}`);
      return ctx.stdout.writeAll(['Commands (try `man NAME`):', ...names, '`help | less` says what each does.'], '\n');
    }
    if (operands.length === 0) {
      const lines = (await summaries(ctx)).map(([name, summary]) => `  ${name.padEnd(12)} ${summary}`.trimEnd());
      return ctx.stdout.writeAll(['Commands (see `man NAME` or `NAME --help`):', ...lines], '\n');
    }
    let status = 0;
    for (const name of operands) {
      await ctx.tick();
      const spec = await declarationOf(ctx, name);
      if (spec) ctx.stdout.write(formatHelp(spec));
      else {
        ctx.warn(`no help topics match \`${name}'`);
        status = 1;
      }
    }
    return status;
  },
});
