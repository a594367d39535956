import { defineCommand } from '../define.js';
import { changeOwner, OWNER_OPTIONS, parseOwnership } from './lib/change-owner.js';

export default defineCommand({
  name: 'chgrp',
  summary: "change files' group",
  usage: ['[OPTION]... GROUP FILE...', '[OPTION]... --reference=FILE FILE...'],
  options: OWNER_OPTIONS,
  operands: { min: 1 },
  run: (ctx, parsed) => changeOwner(ctx, parsed, (group) => parseOwnership(ctx.vfs, `:${group}`, group)),
});
