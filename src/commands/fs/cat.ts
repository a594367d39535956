import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';

export default defineCommand({
  name: 'cat',
  summary: 'join files and print them',
  usage: '[OPTION]... [FILE]...',
  run: (ctx, { operands }) =>
    eachInput(ctx, operands, async (input) => {
      for (let chunk; (chunk = await input.readBytes()); ) await ctx.stdout.send(chunk);
    }),
});
