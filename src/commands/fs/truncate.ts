import { hasCode } from '../../kernel/errors.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { parseSize } from '../sizes.js';
import { orFail } from '../tool-context.js';
import { eachPath } from './lib/each-path.js';
import { BLOCK_BYTES } from './lib/file-status.js';

const ADJUSTMENTS: Record<string, (size: number, amount: number) => number> = {
  '': (_size, amount) => amount,
  '+': (size, amount) => size + amount,
  '-': (size, amount) => Math.max(0, size - amount),
  '<': Math.min,
  '>': Math.max,
  '/': (size, amount) => Math.floor(size / amount) * amount,
  '%': (size, amount) => Math.ceil(size / amount) * amount,
};

export default defineCommand({
  name: 'truncate',
  summary: 'shrink or extend files to a size',
  usage: 'OPTION... FILE...',
  description:
    'SIZE may start with + or - (change by), < or > (at most, at least), or / or % (round down or up to a multiple).\nNo file is sparse, so the whole size counts against the quota.',
  options: {
    noCreate: { short: 'c', help: 'create no file' },
    ioBlocks: { short: 'o', help: 'count SIZE in blocks of 4 KiB' },
    reference: { short: 'r', value: 'FILE', help: "start from this file's size" },
    size: { short: 's', value: 'SIZE', help: 'the new size, such as 0, 10K or +1M' },
  },
  loadsArguments: true,
  run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const { reference } = options;
    if ((options.size ?? reference) === undefined)
      throw new UsageError('you must specify either ‘--size’ or ‘--reference’');
    const [, operator = '', digits = ''] = /^\s*([-+<>/%]?)\s*(.*)$/s.exec(options.size ?? '+0') ?? [];
    const count = parseSize(digits.replace(/[gt]/, (letter) => letter.toUpperCase()));
    if (count === undefined) throw new CommandError(`Invalid number: ‘${options.size}’`);
    const amount = count * (options.ioBlocks ? BLOCK_BYTES : 1);
    if (amount === 0 && /[/%]/.test(operator)) throw new CommandError('division by zero');
    if (reference !== undefined && !operator)
      throw new UsageError('you must specify a relative ‘--size’ with ‘--reference’');
    if (operands.length === 0) throw new UsageError('missing file operand');
    const base =
      reference === undefined
        ? undefined
        : orFail(`cannot stat ${quoteName(reference)}`, () => vfs.stat(reference).size);
    return eachPath(
      ctx,
      operands,
      (path) => `cannot open ${quoteName(path)} for writing`,
      (path) => {
        const isNew = !vfs.exists(path);
        if (isNew && options.noCreate) return;
        vfs.open(path, { write: true, create: true }).release();
        const size = ADJUSTMENTS[operator](base ?? vfs.stat(path).size, amount);
        try {
          vfs.truncate(path, size);
        } catch (error) {
          if (isNew && hasCode(error, 'ENOSPC')) vfs.unlink(vfs.realpath(path));
          return ctx.report(`failed to truncate ${quoteName(path)} at ${size} bytes`, error);
        }
      },
    );
  },
});
