import { defineCommand } from '../define.js';
import { changeOwner, OWNER_OPTIONS, parseOwnership } from './lib/change-owner.js';

export default defineCommand({
  name: 'chown',
  summary: "change files' owner and group",
  usage: ['[OPTION]... [OWNER][:[GROUP]] FILE...', '[OPTION]... --reference=FILE FILE...'],
  description: 'Only root can give a file away: see su.',
  options: {
    ...OWNER_OPTIONS,
    from: { value: 'OWNER:GROUP', help: 'change only files that have this owner and group' },
  },
  operands: { min: 1 },
  run: (ctx, parsed) =>
    changeOwner(
      ctx,
      parsed,
      (text) => parseOwnership(ctx.vfs, text),
      parseOwnership(ctx.vfs, parsed.options.from ?? ''),
    ),
});
