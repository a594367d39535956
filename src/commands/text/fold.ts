import { LimitError } from '../../kernel/limits.js';
import { concatBytes, NO_BYTES } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';
import { requireCount } from '../sizes.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteBuilder, wordsOf } from './lib/byte-builder.js';

const [BACKSPACE, TAB, NEWLINE, RETURN, SPACE] = [8, 9, 10, 13, 32];

function columnAfter(column: number, byte: number): number {
  if (byte === TAB) return column + 8 - (column % 8);
  return byte === BACKSPACE ? Math.max(0, column - 1) : byte === RETURN ? 0 : column + 1;
}

/** Writes the rows that are complete, and returns the rest. */
function wrap(bytes: Uint8Array, out: ByteBuilder, width: number, countsBytes: boolean, atBlanks: boolean): Uint8Array {
  const source = { bytes, words: wordsOf(bytes) };
  let start = 0;
  for (let at = 0, column = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    column = byte > RETURN || countsBytes ? column + 1 : columnAfter(column, byte);
    if (byte !== NEWLINE && (column <= width || at === start)) continue;
    let end = at;
    if (atBlanks && byte !== NEWLINE) {
      while (end > start && bytes[end - 1] !== SPACE && bytes[end - 1] !== TAB) end--;
      if (end === start) end = at;
    }
    out.copyFrom(source, start, end);
    out.byte(NEWLINE);
    start = byte === NEWLINE ? at + 1 : end;
    at = start - 1;
    column = 0;
  }
  return bytes.subarray(start);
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
    const out = new ByteBuilder();
    return eachInput(ctx, operands, async (input) => {
      let rest = NO_BYTES;
      for (let chunk; (chunk = await input.readBytes()); await out.sendTo(ctx.stdout)) {
        rest = wrap(concatBytes([rest, chunk]), out, width, options.bytes, options.spaces);
        if (rest.length > ctx.limits.stringLength) throw new LimitError(ctx.limits, 'stringLength');
      }
      await ctx.stdout.send(rest);
    });
  },
});
