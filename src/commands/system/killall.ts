import { defineCommand } from '../define.js';
import { eachPath } from '../fs/lib/each-path.js';
import { processesNamed } from './lib/match-processes.js';
import { requireSignal, rewriteSignal, SIGNAL_OPTION, sendSignal } from './lib/signalling.js';

export default defineCommand({
  name: 'killall',
  summary: 'signal the processes with these names',
  usage: '[-SIGNAL] [OPTION]... NAME...',
  options: {
    quiet: { short: 'q', help: 'say nothing of a name that no process has' },
    signal: { ...SIGNAL_OPTION, short: 's' },
    wait: { short: 'w', help: 'wait for the processes to end' },
  },
  rewrite: (args) => rewriteSignal(args, false),
  operands: { min: 1 },
  shortForms: { version: 'V' },
  refused: `-e --exact -I --ignore-case -g --process-group -y --younger-than -o --older-than -i --interactive -l
    --list -r --regexp -u --user -v --verbose -n --ns -Z --context`,
  run(ctx, { options, operands }) {
    const signal = requireSignal(options.signal);
    return eachPath(ctx, operands, String, async (name) => {
      const found = processesNamed(ctx, name);
      if (found.length === 0 && !options.quiet) ctx.stderr.write(`${name}: no process found\n`);
      for (const process of found) sendSignal(ctx.process, process, signal);
      for (const process of options.wait ? found : []) await ctx.process.waitFor(process.exited());
      return found.length > 0 ? 0 : 1;
    });
  },
});
