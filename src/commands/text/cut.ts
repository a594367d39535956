import { encode } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { ByteBuilder } from './lib/byte-builder.js';

/** Counts from 1, and includes both ends. */
type Range = [first: number, last: number];

interface Selection {
  ranges: Range[];
  lineEnd: number;
  joiner: Uint8Array;
}

function parseRange(text: string, ofFields: boolean): Range {
  const [, first, dash, last, rest] = /^(\d*)(-?)(\d*)(.*)$/s.exec(text) as RegExpExecArray;
  if (rest.startsWith('-')) throw new UsageError(`invalid ${ofFields ? 'field' : 'byte or character'} range`);
  if (rest) throw new UsageError(`invalid ${ofFields ? 'field value' : 'byte/character position'} ‘${rest}’`);
  if (text === '-') throw new UsageError('invalid range with no endpoint: -');
  const range: Range = dash ? [Number(first || 1), Number(last || Infinity)] : [Number(first), Number(first)];
  if (range[0] === 0) throw new UsageError(`${ofFields ? 'fields' : 'byte/character positions'} are numbered from 1`);
  if (range[1] < range[0]) throw new UsageError('invalid decreasing range');
  return range;
}

function parseRanges(list: string, ofFields: boolean, complement: boolean): Range[] {
  const ranges: Range[] = [];
  const parsed = list.split(/[, \t]/).map((text) => parseRange(text, ofFields));
  for (const range of parsed.sort((a, b) => a[0] - b[0])) {
    const previous = ranges.at(-1);
    if (previous && range[0] <= previous[1]) previous[1] = Math.max(previous[1], range[1]);
    else ranges.push(range);
  }
  if (!complement) return ranges;
  const gaps = [[0, 0], ...ranges].map(([, last], index): Range => [last + 1, (ranges[index]?.[0] ?? Infinity) - 1]);
  return gaps.filter(([first, last]) => first <= last && first !== Infinity);
}

function endOfLine(block: Uint8Array, lineEnd: number, from: number): number {
  const end = block.indexOf(lineEnd, from);
  return end < 0 ? block.length : end;
}

function cutBytes(block: Uint8Array, out: ByteBuilder, { ranges, lineEnd, joiner }: Selection): void {
  for (let start = 0, end; start < block.length; start = end + 1) {
    end = endOfLine(block, lineEnd, start);
    for (let index = 0; index < ranges.length && start + ranges[index][0] <= end; index++) {
      if (index > 0) out.copy(joiner);
      out.copy(block, start + ranges[index][0] - 1, Math.min(start + ranges[index][1], end));
    }
    out.byte(lineEnd);
  }
}

function cutFields(
  block: Uint8Array,
  out: ByteBuilder,
  selection: Selection,
  separator: number,
  onlyDelimited: boolean,
): void {
  const { ranges, lineEnd, joiner } = selection;
  // When newlines separate the fields, the whole input is one line.
  const isOneLine = separator === lineEnd;
  for (let start = 0, end; start < block.length; start = end + 1) {
    end = isOneLine ? block.length - Number(block.at(-1) === lineEnd) : endOfLine(block, lineEnd, start);
    let printed = false;
    let field = 1;
    for (let from = start, range = 0; from <= end; field++) {
      let to = from;
      while (to < end && block[to] !== separator) to++;
      if (field === 1 && to === end) {
        if (!onlyDelimited) out.copy(block, start, end);
        break;
      }
      if (range < ranges.length && field >= ranges[range][0]) {
        if (printed) out.copy(joiner);
        out.copy(block, from, to);
        printed = true;
        if (field === ranges[range][1]) range++;
      }
      from = range === ranges.length ? Infinity : to + 1;
    }
    if (field > 1 || !onlyDelimited) out.byte(lineEnd);
  }
}

export default defineCommand({
  name: 'cut',
  summary: 'print chosen parts of each line',
  usage: 'OPTION... [FILE]...',
  description: 'A LIST holds ranges such as 2, 2-4, 2- and -4, with commas between. As in GNU cut, -c counts bytes.',
  options: {
    bytes: { short: 'b', value: 'LIST', help: 'choose these bytes' },
    characters: { short: 'c', value: 'LIST', help: 'the same as -b' },
    delimiter: { short: 'd', value: 'CHAR', help: 'fields end at CHAR, not at tabs' },
    fields: { short: 'f', value: 'LIST', help: 'choose these fields' },
    noSplit: { short: 'n', long: false, help: 'has no effect' },
    complement: { help: 'choose all but LIST' },
    onlyDelimited: { short: 's', help: 'drop lines that have no delimiter' },
    outputDelimiter: { value: 'STRING', help: 'put STRING between the parts' },
    zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
  },
  run(ctx, { options, operands, given }) {
    const lists = given.filter(({ name }) => name === 'bytes' || name === 'characters' || name === 'fields');
    if (lists.length > 1) throw new UsageError('only one list may be specified');
    const separator = encode((options.delimiter ?? '\t') || '\0');
    if (separator.length > 1) throw new UsageError('the delimiter must be a single character');
    if (lists.length === 0) throw new UsageError('you must specify a list of bytes, characters, or fields');
    const ofFields = options.fields !== undefined;
    if (!ofFields && options.delimiter !== undefined) {
      throw new UsageError('an input delimiter may be specified only when operating on fields');
    }
    if (!ofFields && options.onlyDelimited) {
      throw new UsageError('suppressing non-delimited lines makes sense\n\tonly when operating on fields');
    }
    const lineEnd = options.zeroTerminated ? '\0' : '\n';
    const defaultJoiner = ofFields ? separator : encode('');
    const selection: Selection = {
      ranges: parseRanges(lists[0].value as string, ofFields, options.complement),
      lineEnd: lineEnd.charCodeAt(0),
      joiner: options.outputDelimiter === undefined ? defaultJoiner : encode(options.outputDelimiter || '\0'),
    };
    const out = new ByteBuilder();
    return eachInput(ctx, operands, async (input) => {
      const isOneLine = ofFields && separator[0] === selection.lineEnd;
      for (let block; (block = await (isOneLine ? input.readAllBytes() : input.readBlock(lineEnd)))?.length; ) {
        if (ofFields) cutFields(block, out, selection, separator[0], options.onlyDelimited);
        else cutBytes(block, out, selection);
        await out.sendTo(ctx.stdout);
      }
    });
  },
});
