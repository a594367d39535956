import { defineCommand } from '../define.js';
import { ByteStringWriter, compareByteStrings, textToByteString } from './lib/byte-strings.js';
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
    const gap = textToByteString(options.outputDelimiter || '\0');
    const shown = [!options.hideFirst, !options.hideSecond, !options.hideCommon];
    const indents = shown.map((_, column) => gap.repeat(shown.slice(0, column).filter(Boolean).length));
    const totals = [0, 0, 0];
    const cursors = openPair(ctx, operands, lineEnd);
    const order = new OrderCheck(ctx, options);
    const writer = new ByteStringWriter(ctx.stdout);
    const lines = [await cursors[0].read(), await cursors[1].read()];
    for (let failed = false; !failed && (lines[0] !== null || lines[1] !== null); ) {
      const difference = lines[0] === null ? 1 : lines[1] === null ? -1 : compareByteStrings(lines[0], lines[1]);
      const column = difference < 0 ? 0 : difference > 0 ? 1 : 2;
      const line = lines[column % 2] as string;
      totals[column]++;
      if (shown[column]) writer.write(indents[column] + line + lineEnd);
      order.sawUnpaired ||= difference !== 0;
      for (let side = 0; side < 2 && !failed; side++) {
        if (column !== side && column !== 2) continue;
        const next = (lines[side] = cursors[side].take() ?? (await cursors[side].read(writer)));
        if (next !== null && next < line) failed = order.report(side, `file ${side + 1} is not in sorted order`);
      }
    }
    if (options.total) writer.write([...totals, 'total'].join(gap) + lineEnd);
    await writer.flush();
    return order.finish();
  },
});
