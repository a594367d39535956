import { CHUNK_BYTES } from '../../kernel/io/open-file.js';
import { encode } from '../../text/bytes.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'yes',
  summary: 'print a line over and over',
  usage: '[STRING]...',
  description: 'The line is the STRINGs with spaces between, or y.',
  async run(ctx, { operands }) {
    const line = `${operands.length > 0 ? operands.join(' ') : 'y'}\n`;
    // A terminal gets little at a time, so that not much is left to draw after Ctrl-C.
    const batch = encode(line.repeat(Math.ceil((ctx.stdout.isTTY ? 1024 : CHUNK_BYTES) / line.length)));
    for (;;) await ctx.stdout.send(batch);
  },
});
