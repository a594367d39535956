import { LimitError } from '../../kernel/limits.js';
import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';
import { requireCount } from '../sizes.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteStringWriter, toByteString } from './lib/byte-strings.js';

function columnAfter(column: number, char: string): number {
  if (char === '\t') return column + 8 - (column % 8);
  return char === '\b' ? Math.max(0, column - 1) : char === '\r' ? 0 : column + 1;
}

export default defineCommand({
  name: 'fold',
  summary: 'wrap lines to a width',
  usage: '[OPTION]... [FILE]...',
  description: 'As in GNU fold 9.1, each byte of a wider character takes a column.',
  options: {
    bytes: { short: 'b', help: 'count tabs, backspaces and returns as one column' },
    spaces: { short: 's', help: 'break after blanks where possible' },
    width: { short: 'w', value: 'N', default: '80', help: 'wrap at N columns, not 80' },
  },
  rewrite: bareNumberMeans('w'),
  run(ctx, { options, operands }) {
    const width = requireCount(options.width, 'number of columns', 1);
    const advance = options.bytes ? (column: number) => column + 1 : columnAfter;
    const writer = new ByteStringWriter(ctx.stdout);

    /** Writes the rows that are complete, and returns the rest. */
    function wrap(text: string): string {
      let start = 0;
      for (let at = 0, column = 0, afterBlank = 0; at < text.length; at++) {
        const char = text[at];
        column = advance(column, char);
        if (char === '\n' || (column > width && at > start)) {
          const end = char !== '\n' && afterBlank > start ? afterBlank : at;
          writer.write(`${text.slice(start, end)}\n`);
          start = char === '\n' ? at + 1 : end;
          at = start - 1;
          column = 0;
        } else if (options.spaces && (char === ' ' || char === '\t')) afterBlank = at + 1;
      }
      return text.slice(start);
    }
    return eachInput(ctx, operands, async (input) => {
      let rest = '';
      for (let chunk; (chunk = await input.readBytes()); await writer.flush()) {
        rest = wrap(rest + toByteString(chunk));
        if (rest.length > ctx.limits.stringLength) throw new LimitError(ctx.limits, 'stringLength');
      }
      writer.write(rest);
      await writer.flush();
    });
  },
});
