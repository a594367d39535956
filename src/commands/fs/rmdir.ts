import { hasCode } from '../../kernel/errors.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { eachPath } from './lib/each-path.js';
import { leadingPaths } from './lib/make-directory.js';

export default defineCommand({
  name: 'rmdir',
  summary: 'remove empty directories',
  usage: '[OPTION]... DIRECTORY...',
  options: {
    ignoreFailOnNonEmpty: { help: 'say nothing of a directory that is not empty' },
    parents: { short: 'p', help: 'then remove each parent that DIRECTORY names' },
    verbose: { short: 'v', help: 'name each directory that is tried' },
  },
  operands: { min: 1 },
  run: (ctx, { options, operands }) =>
    eachPath(ctx, operands, 'failed to remove', (operand) => {
      const parents = options.parents ? leadingPaths(operand).reverse().slice(1) : [];
      for (const path of [operand, ...parents]) {
        if (options.verbose) ctx.stdout.write(`rmdir: removing directory, ${quoteName(path)}\n`);
        try {
          ctx.vfs.rmdir(path);
        } catch (error) {
          if (options.ignoreFailOnNonEmpty && hasCode(error, 'ENOTEMPTY')) return 0;
          return ctx.report(`failed to remove ${path === operand ? '' : 'directory '}${quoteName(path)}`, error);
        }
      }
    }),
});
