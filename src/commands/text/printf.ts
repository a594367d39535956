import { LimitError } from '../../kernel/limits.js';
import { Printf } from '../../text/printf.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';

export default defineCommand({
  name: 'printf',
  summary: 'print formatted text',
  usage: 'FORMAT [ARGUMENT]...',
  description:
    "FORMAT is C's, with %b for escapes and %q for shell quoting. It is used again while arguments are left.",
  optionsAt: 'none',
  run(ctx, { operands }) {
    const [format, ...args] = operands[0] === '--' ? operands.slice(1) : operands;
    if (format === undefined) throw new UsageError('missing operand');
    const formatter = new Printf(args, {
      quote: quoteNameIfNeeded,
      warn: (message) => ctx.warn(message),
      checkLength(length) {
        if (length > ctx.limits.stringLength) throw new LimitError(ctx.limits, 'stringLength');
      },
    });
    // Unlike the builtin, it stops for good at a `\c` in the format.
    const [beforeStop] = /^(?:[^\\]|\\[^c]|\\$)*/.exec(format) as string[];
    ctx.stdout.write(formatter.render(beforeStop, beforeStop === format));
    return formatter.status;
  },
});
