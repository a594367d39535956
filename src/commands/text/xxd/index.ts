import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { concatBytes, NO_BYTES } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { orFail } from '../../tool-context.js';
import { writeResult } from '../lib/result-file.js';
import { dumpLayout, includeLayout, type Layout, plainLayout, skippingZeros } from './layouts.js';
import { revertDump, revertPlain } from './revert.js';

const LONG_FORMS =
  /^-(?:(p)(?:s|ostscript|lain)|(r)evert|(i)nclude|(b)its|(a)utoskip|(c)ols|(l)en|(s)(?:eek|kip)|(g)roupsize|(n)ame|(u)ppercase)$/;
const MOST_COLUMNS = 256;
const BYTES_PER_STEP = 16384;

function parseNumber(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, sign, digits] = /^\+?(-?)(0x[\da-f]+|\d+)$/i.exec(text) ?? [];
  if (!digits) throw new UsageError(`invalid number ‘${text}’`);
  return (sign ? -1 : 1) * (/^0[0-7]+$/.test(digits) ? parseInt(digits, 8) : Number(digits));
}

/** A negative `offset` counts from the end. Returns where the input then stands. */
async function skipTo(input: Input, offset: number): Promise<number> {
  const file = fileOf(input);
  if (file.position !== undefined && offset !== 0) {
    file.position = offset < 0 ? file.stat().size + offset : offset;
    if (file.position >= 0) return file.position;
    file.position = 0;
  }
  let left = offset;
  for (let chunk; left > 0 && (chunk = await input.readBytes(left)); ) left -= chunk.length;
  if (left !== 0) throw new CommandError('Sorry, cannot seek.', 4);
  return offset;
}

async function dump(
  input: Input,
  output: Output,
  layout: Layout,
  columns: number,
  start: number,
  limit: number,
): Promise<void> {
  output.write(layout.start ?? '');
  let held = NO_BYTES;
  let done = 0;
  for (
    let chunk;
    done + held.length < limit && (chunk = await input.readBytes(Math.min(BYTES_PER_STEP, limit - done - held.length)));
  ) {
    const bytes = concatBytes([held, chunk]);
    let text = '';
    let at = 0;
    for (; at + columns <= bytes.length; at += columns)
      text += layout.row(bytes.subarray(at, at + columns), start + done + at);
    held = bytes.subarray(at);
    done += at;
    await output.send(text);
  }
  output.write((held.length > 0 ? layout.row(held, start + done) : '') + (layout.end?.(done + held.length) ?? ''));
}

export default defineCommand({
  name: 'xxd',
  summary: 'make a hex dump, or turn one back into bytes',
  usage: '[OPTION]... [INPUT [OUTPUT]]',
  description: 'There is no EBCDIC and no colour.',
  operands: { max: 2 },
  options: {
    autoskip: { short: 'a', help: 'print * for runs of rows of zeros' },
    bits: { short: 'b', help: 'print binary digits' },
    capitalize: { short: 'C', help: 'with -i, use capitals for the names' },
    cols: { short: 'c', value: 'N', help: 'put N bytes in a row' },
    decimal: { short: 'd', long: false, help: 'print offsets in decimal' },
    littleEndian: { short: 'e', long: false, help: 'print little-endian words' },
    groupsize: { short: 'g', value: 'N', help: 'put N bytes in a group' },
    include: { short: 'i', help: 'print a C array' },
    len: { short: 'l', value: 'N', help: 'stop after N bytes' },
    name: { short: 'n', value: 'NAME', help: 'with -i, call the array NAME' },
    offset: { short: 'o', value: 'N', help: 'add N to the offsets shown' },
    plain: { short: 'p', help: 'print only the hex digits' },
    revert: { short: 'r', help: 'turn a dump into bytes, patching OUTPUT if it exists' },
    seek: { short: 's', value: '[-]N', help: 'start at byte N, or N from the end' },
    uppercase: { short: 'u', help: 'use capital hex digits' },
  },
  rewrite: (args) => args.map((arg) => (LONG_FORMS.test(arg) ? arg.slice(0, 2) : arg)),
  loadsArguments: true,
  shortForms: { help: 'h', version: 'v' },
  refused: '-E',
  async run(ctx, { options, operands: [source = '-', target = '-'] }) {
    const { plain, include, bits, littleEndian, uppercase: upperCase } = options;
    const columns = parseNumber(options.cols) || (plain ? 30 : include ? 12 : bits ? 6 : 16);
    if (columns < 0 || (columns > MOST_COLUMNS && !plain && !include))
      throw new CommandError(`invalid number of columns (max. ${MOST_COLUMNS}).`);
    const group = Math.min(parseNumber(options.groupsize) ?? (bits ? 1 : littleEndian ? 4 : 2), columns) || columns;
    if (group < 0 || (littleEndian && (group & (group - 1)) !== 0))
      throw new CommandError('number of octets per group must be a power of 2 with -e.');
    const seek = parseNumber(options.seek) ?? 0;
    const input = orFail(source, () => ctx.openInput(source), 2);
    if (options.revert) {
      if (bits || include || littleEndian) throw new CommandError('Sorry, cannot revert this type of hexdump', 255);
      const output = target === '-' ? ctx.stdout : orFail(target, () => ctx.openOutput(target, { truncate: false }), 3);
      return plain ? revertPlain(input, output) : revertDump(input, output, columns, seek);
    }
    let layout = dumpLayout({ columns, group, bits, littleEndian, upperCase, decimalOffsets: options.decimal });
    if (plain) layout = plainLayout(upperCase, options.cols === '0');
    else if (include)
      layout = includeLayout(upperCase, options.name ?? (source === '-' ? undefined : source), options.capitalize);
    else if (options.autoskip) layout = skippingZeros(layout, columns);
    const start = (await skipTo(input, seek)) + (parseNumber(options.offset) ?? 0);
    const limit = parseNumber(options.len) ?? Infinity;
    return writeResult(ctx, target === '-' ? undefined : target, (output) =>
      dump(input, output, layout, columns, start, limit),
    );
  },
});
