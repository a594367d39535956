import { encode } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { ByteBuilder, wordsOf } from './lib/byte-builder.js';
import { LineReader, Span } from './lib/line-reader.js';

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

type Cutter = (line: Span, out: ByteBuilder) => void;

/** A range with no end holds a floating-point number, which would slow every sum that it is part of. */
const bounded = (ranges: Range[], end: 0 | 1): Int32Array =>
  Int32Array.from(ranges, (range) => Math.min(range[end], 2 ** 31 - 1));

function byteCutter({ ranges, lineEnd, joiner }: Selection): Cutter {
  const [firsts, lasts] = [bounded(ranges, 0), bounded(ranges, 1)];
  return ({ source, start, end }, out) => {
    for (let index = 0; index < firsts.length && firsts[index] <= end - start; index++) {
      if (index > 0) out.copy(joiner);
      out.copyFrom(source, start + firsts[index] - 1, start + Math.min(lasts[index], end - start));
    }
    out.byte(lineEnd);
  };
}

function fieldCutter({ ranges, lineEnd, joiner }: Selection, separator: number, onlyDelimited: boolean): Cutter {
  const [firsts, lasts] = [bounded(ranges, 0), bounded(ranges, 1)];
  // From this field on, the rest of the line goes out as it is.
  const restFrom =
    joiner.length === 1 && joiner[0] === separator && ranges.at(-1)?.[1] === Infinity ? firsts[firsts.length - 1] : 0;
  return ({ source, start, end }, out) => {
    const { bytes } = source;
    for (let from = start, field = 1, range = 0, printed = false; ; field++) {
      let to = field > 1 && field === restFrom ? end : from;
      while (to < end && bytes[to] !== separator) to++;
      if (field === 1 && to === end) {
        if (onlyDelimited) return;
        out.copyFrom(source, start, end);
      } else if (range < firsts.length && field >= firsts[range]) {
        if (printed) out.copy(joiner);
        out.copyFrom(source, from, to);
        printed = true;
        if (field === lasts[range]) range++;
      }
      if (to === end || range === firsts.length) return out.byte(lineEnd);
      from = to + 1;
    }
  };
}

function cutLines(reader: LineReader, cut: Cutter, out: ByteBuilder): void {
  while (reader.next()) cut(reader.line, out);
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
    const cut = ofFields ? fieldCutter(selection, separator[0], options.onlyDelimited) : byteCutter(selection);
    return eachInput(ctx, operands, async (input) => {
      // When newlines separate the fields, the whole input is one line.
      if (ofFields && separator[0] === selection.lineEnd) {
        const bytes = await input.readAllBytes();
        const end = bytes.length - Number(bytes.at(-1) === selection.lineEnd);
        if (bytes.length > 0) cut(new Span().set({ bytes, words: wordsOf(bytes) }, 0, end), out);
        return out.sendTo(ctx.stdout);
      }
      for (const reader = new LineReader(input, lineEnd); await reader.fill(); await out.sendTo(ctx.stdout))
        cutLines(reader, cut, out);
    });
  },
});
