import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';
import { runShortSum } from './lib/short-sums.js';

export default defineCommand({
  name: 'sum',
  summary: 'print a 16-bit checksum and the number of blocks',
  usage: '[OPTION]... [FILE]...',
  options: {
    bsd: { short: 'r', long: false, help: "use BSD's sum and blocks of 1024 bytes, as by default" },
    sysv: { short: 's', help: "use System V's sum and blocks of 512 bytes" },
  },
  run: (ctx, { given, operands }) => runShortSum(ctx, lastGiven(given, 'bsd', 'sysv') ?? 'bsd', operands),
});
