import { SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { eachPath } from '../fs/lib/each-path.js';
import { requireSignal, rewriteSignal, SIGNAL_OPTION, sendSignal } from './lib/signalling.js';

export default defineCommand({
  name: 'kill',
  summary: 'send a signal to processes',
  usage: ['[-SIGNAL | -s SIGNAL] PID...', '-l [SIGNAL]...'],
  description:
    "This is the program that xargs or env runs. The shell's own kill also knows jobs. Cleanups run whatever the signal.",
  options: {
    signal: { short: 'sn', ...SIGNAL_OPTION },
    list: { short: 'l', help: 'list the signals, or turn names into numbers and numbers into names' },
  },
  rewrite: (args) => rewriteSignal(args, true),
  shortForms: { help: 'h', version: 'V' },
  refused: '-q --queue -L --table',
  run(ctx, { options, operands }) {
    if (options.list) {
      const translate = (text: string): string =>
        /^\d+$/.test(text) ? SIGNAL_NAMES[requireSignal(String(Number(text) % 128))] : String(requireSignal(text));
      return ctx.stdout.write(
        `${operands.length > 0 ? operands.map(translate).join('\n') : SIGNAL_NAMES.slice(1).join(' ')}\n`,
      );
    }
    if (operands.length === 0) throw new UsageError('missing operand');
    const signal = requireSignal(options.signal);
    return eachPath(
      ctx,
      operands,
      (pid) => `(${pid})`,
      (pid) => {
        if (!/^\d+$/.test(pid)) throw new CommandError(`failed to parse argument: '${pid}'`);
        sendSignal(ctx.process, ctx.process.kernel.processes.get(Number(pid)), signal);
      },
    );
  },
});
