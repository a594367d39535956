import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { become } from './lib/launch.js';
import { NICENESS, nicenessOf } from './lib/niceness.js';

const [LEAST, MOST] = [-20, 19];

export default defineCommand({
  name: 'nice',
  summary: 'run a command with another niceness, or print it',
  usage: '[-n N] [COMMAND [ARG]...]',
  description: 'The niceness shows in nice and ps, but all processes get the same turns.',
  options: { adjustment: { short: 'n', value: 'N', help: 'add N instead of 10; also written -N' } },
  optionsAt: 'first',
  rewrite: (args) => (/^-[-+]?\d/.test(args[0] ?? '') ? ['-n', args[0].slice(1), ...args.slice(1)] : args),
  failureStatus: 125,
  run(ctx, { options, operands }) {
    const { adjustment = '10' } = options;
    if (!/^\s*[-+]?\d+$/.test(adjustment)) throw new CommandError(`invalid adjustment ‘${adjustment}’`);
    const current = nicenessOf(ctx.process);
    if (operands.length === 0 && options.adjustment !== undefined)
      throw new UsageError('a command must be given with an adjustment');
    if (operands.length === 0) return ctx.stdout.write(`${current}\n`);
    const wanted = Math.min(MOST, Math.max(LEAST, current + Number(adjustment)));
    if (wanted < current && !ctx.process.privileged) ctx.warn('cannot set niceness: Permission denied');
    else NICENESS.set(ctx.process, wanted);
    return become(ctx, operands, `‘${operands[0]}’`);
  },
});
