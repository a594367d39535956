import { dirname } from '../../text/path.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'dirname',
  summary: 'print a path without its last name',
  usage: '[OPTION] NAME...',
  options: { zero: { short: 'z', help: 'end each result with NUL instead of a newline' } },
  operands: { min: 1 },
  run: (ctx, { options, operands }) =>
    ctx.stdout.write(operands.map((path) => dirname(path) + (options.zero ? '\0' : '\n')).join('')),
});
