import { encode } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { ByteBuilder } from './lib/byte-builder.js';
import { Span } from './lib/line-reader.js';
import { openPair, OrderCheck, SORTED_PAIR_OPTIONS } from './lib/sorted-pair.js';

export default defineCommand({
  name: 'comm',
  summary: 'compare two sorted files line by line',
  usage: '[OPTION]... FILE1 FILE2',
  description: 'The three columns hold the lines only in FILE1, those only in FILE2, and those in both.',
  operands: { min: 2, max: 2 },
  options: {
    hideFirst: { short: '1', long: false, help: 'leave out lines only in FILE1' },
    hideSecond: { short: '2', long: false, help: 'leave out lines only in FILE2' },
    hideCommon: { short: '3', long: false, help: 'leave out lines in both' },
    outputDelimiter: { value: 'STRING', default: '\t', help: 'put STRING between columns' },
    total: { help: 'end with the count for each column' },
    ...SORTED_PAIR_OPTIONS,
  },
  async run(ctx, { options, operands }) {
    const lineEnd = options.zeroTerminated ? '\0' : '\n';
    const gap = options.outputDelimiter || '\0';
    const shown = [!options.hideFirst, !options.hideSecond, !options.hideCommon];
    const indents = shown.map((_, column) => encode(gap.repeat(shown.slice(0, column).filter(Boolean).length)));
    const totals = [0, 0, 0];
    const readers = openPair(ctx, operands, lineEnd);
    const order = new OrderCheck(ctx, options);
    const out = new ByteBuilder();
    const [first, second] = readers;
    const taken = new Span();
    for (const reader of readers) await reader.refill();
    for (let failed = false; !failed && !(first.ended && second.ended); ) {
      const difference = first.ended ? 1 : second.ended ? -1 : first.line.compare(second.line);
      const column = difference < 0 ? 0 : difference > 0 ? 1 : 2;
      taken.setTo(readers[column % 2].line);
      totals[column]++;
      if (shown[column]) {
        out.copy(indents[column]);
        out.copyFrom(taken.source, taken.start, taken.end);
        out.byte(lineEnd.charCodeAt(0));
      }
      order.sawUnpaired ||= difference !== 0;
      for (let side = 0; side < 2 && !failed; side++) {
        if (column !== side && column !== 2) continue;
        const reader = readers[side];
        if (!reader.next()) {
          await out.sendTo(ctx.stdout);
          if (!(await reader.refill())) continue;
        }
        if (reader.line.compare(taken) < 0) failed = order.report(side, `file ${side + 1} is not in sorted order`);
      }
      if (out.full) await out.sendTo(ctx.stdout);
    }
    if (options.total) out.copy(encode([...totals, 'total'].join(gap) + lineEnd));
    await out.sendTo(ctx.stdout);
    return order.finish();
  },
});
