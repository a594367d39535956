import { basename } from '../../text/path.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';

export default defineCommand({
  name: 'basename',
  summary: 'print the last name of a path',
  usage: ['NAME [SUFFIX]', 'OPTION... NAME...'],
  options: {
    multiple: { short: 'a', help: 'take every operand as a NAME' },
    suffix: { short: 's', value: 'SUFFIX', help: 'remove SUFFIX; implies -a' },
    zero: { short: 'z', help: 'end each result with NUL instead of a newline' },
  },
  optionsAt: 'first',
  operands: { min: 1 },
  run(ctx, { options, operands }) {
    const many = options.multiple || options.suffix !== undefined;
    if (!many && operands.length > 2) throw new UsageError(`extra operand ‘${operands[2]}’`);
    const suffix = many ? options.suffix : operands[1];
    const end = options.zero ? '\0' : '\n';
    ctx.stdout.write((many ? operands : [operands[0]]).map((path) => basename(path, suffix) + end).join(''));
  },
});
