import { LONG_TEXT } from './lib/steps.js';
import { andThen, inSteps, type MaybeAsync } from '../../kernel/maybe-async.js';
import { bytesOfTexts, ITEM_BYTES, type MemoryAccount } from '../../kernel/memory.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import {
  byteStringToText,
  ByteStringWriter,
  compareByteStrings,
  type LineCursor,
  textToByteString,
  upperCaseAscii,
} from './lib/byte-strings.js';
import { openPair, OrderCheck, SORTED_PAIR_OPTIONS } from './lib/sorted-pair.js';

interface Row {
  fields: string[];
  key: string;
}

/** A file (0 or 1) and a field of it, or `undefined` for the join field. */
type Column = { side: number; field: number } | undefined;

function parseField(text: string): number {
  if (!/^\+?0*[1-9]\d*$/.test(text)) throw new CommandError(`invalid field number: ‘${text}’`);
  return Number(text) - 1;
}

function parseSide(text: string): number {
  if (text !== '1' && text !== '2') throw new CommandError(`invalid file number: ‘${text}’`);
  return Number(text) - 1;
}

function parseColumn(text: string): Column {
  if (text === '0') return undefined;
  if (!/^[012]/.test(text)) throw new CommandError(`invalid file number in field spec: ‘${text}’`);
  if (!/^[12]\./.test(text)) throw new CommandError(`invalid field specifier: ‘${text}’`);
  return { side: parseSide(text[0]), field: parseField(text.slice(2)) };
}

function fieldSplitter(separator: string | undefined): (line: string) => string[] {
  if (separator === '') return (line) => [line];
  if (separator?.length === 1) return (line) => (line === '' ? [] : line.split(separator));
  if (separator !== undefined)
    throw new CommandError(`multi-character tab ‘${byteStringToText(separator).replaceAll('\\', '\\\\')}’`);
  return (line) => {
    const fields = line.split(/[ \t\n]+/);
    if (fields[0] === '') fields.shift();
    return fields.length === 1 && fields[0] === '' ? [] : fields;
  };
}

/** Splits a long line a part at a time. Each part but the first starts with a separator. */
function* splitInSteps(line: string, separator: string | undefined): Generator<void, string[]> {
  const split = fieldSplitter(separator);
  const fields: string[] = [];
  const blanks = /(?<![ \t\n])[ \t\n]+[^ \t\n]/g;
  for (let at = 0, end; at < line.length; at = end, yield) {
    blanks.lastIndex = at + LONG_TEXT;
    end =
      separator === undefined
        ? (blanks.exec(line)?.index ?? -1)
        : separator
          ? line.indexOf(separator, at + LONG_TEXT)
          : -1;
    if (end < 0) end = line.length;
    for (const field of split(line.slice(at, end)).slice(separator && at > 0 ? 1 : 0)) fields.push(field);
  }
  return fields;
}

type Split = (line: string) => MaybeAsync<string[]>;
type Parse = (line: string, fields: string[], number: number, previous: Row | null) => Row;

/** One input, and the row that it has been read to. */
class Side {
  row: Row | null = null;
  readonly #cursor: LineCursor;
  readonly #split: Split;
  readonly #parse: Parse;
  readonly #writer: ByteStringWriter;
  #number = 0;

  constructor(cursor: LineCursor, writer: ByteStringWriter, split: Split, parse: Parse) {
    this.#cursor = cursor;
    this.#writer = writer;
    this.#split = split;
    this.#parse = parse;
  }

  /** Gives a promise only if it has to wait for input. */
  advance(): MaybeAsync<void> {
    const line = this.#cursor.take();
    if (line === undefined) return this.#cursor.read(this.#writer).then((read) => this.#accept(read));
    return this.#accept(line);
  }

  #accept(line: string | null): MaybeAsync<void> {
    if (line === null) return void (this.row = null);
    return andThen(
      this.#split(line),
      (fields) => void (this.row = this.#parse(line, fields, ++this.#number, this.row)),
    );
  }
}

class OutOfOrder extends Error {}

type Print = (first: Row | undefined, second: Row | undefined) => void;

async function pairRows(
  sides: Side[],
  writer: ByteStringWriter,
  onPair: Print | undefined,
  onUnpaired: (side: number, row: Row) => void,
  memory: MemoryAccount,
): Promise<void> {
  const [first, second] = sides;
  while (first.row ?? second.row) {
    const difference = !first.row ? 1 : !second.row ? -1 : compareByteStrings(first.row.key, second.row.key);
    if (difference !== 0) {
      const side = difference < 0 ? 0 : 1;
      const row = sides[side].row as Row;
      const pause = sides[side].advance();
      if (pause) await pause;
      onUnpaired(side, row);
      continue;
    }
    const { key } = first.row as Row;
    const groups: Row[][] = [[], []];
    memory.hold(0);
    for (const [index, side] of sides.entries()) {
      while (side.row?.key === key) {
        memory.take(ITEM_BYTES + bytesOfTexts(side.row.fields));
        groups[index].push(side.row);
        const pause = side.advance();
        if (pause) await pause;
      }
    }
    if (!onPair) continue;
    for (const left of groups[0]) {
      for (const right of groups[1]) {
        onPair(left, right);
        if (writer.full) await writer.flush();
      }
    }
  }
}

export default defineCommand({
  name: 'join',
  summary: 'join the lines of two files that share a field',
  usage: '[OPTION]... FILE1 FILE2',
  description: `Both files must be sorted on the join field. FORMAT lists fields as FILE.FIELD, with 0 for the join field;
auto takes the number of fields from the first lines.`,
  operands: { min: 2, max: 2 },
  // `-j1 FIELD` is the old form of `-1 FIELD`, where that leaves two files.
  rewrite: (args) =>
    args.map((arg, index) =>
      /^-j[12]$/.test(arg) && /^\d+$/.test(args[index + 1]) && index + 3 < args.length ? `-${arg[2]}` : arg,
    ),
  options: {
    also: { short: 'a', long: false, value: 'FILE', multiple: true, help: 'also print unpaired lines of file 1 or 2' },
    empty: { short: 'e', long: false, value: 'STRING', default: '', help: 'put STRING for empty or missing fields' },
    ignoreCase: { short: 'i', help: 'treat upper and lower case alike' },
    field: { short: 'j', long: false, value: 'FIELD', default: '1', help: 'join on FIELD of both files' },
    format: { short: 'o', long: false, value: 'FORMAT', multiple: true, help: 'print these fields' },
    separator: { short: 't', long: false, value: 'CHAR', help: 'fields end at CHAR, not at blanks' },
    only: { short: 'v', long: false, value: 'FILE', multiple: true, help: 'print only unpaired lines of file 1 or 2' },
    firstField: { short: '1', long: false, value: 'FIELD', help: 'join on FIELD of file 1' },
    secondField: { short: '2', long: false, value: 'FIELD', help: 'join on FIELD of file 2' },
    header: { help: 'pair the first lines whatever they hold' },
    ...SORTED_PAIR_OPTIONS,
  },
  async run(ctx, { options, operands }) {
    const lineEnd = options.zeroTerminated ? '\0' : '\n';
    const separator = options.separator === '\\0' ? '\0' : options.separator && textToByteString(options.separator);
    const splitShort = fieldSplitter(separator);
    const split: Split = (line) =>
      line.length > LONG_TEXT ? inSteps(ctx, splitInSteps(line, separator)) : splitShort(line);
    const keyFields = [options.firstField, options.secondField].map((text) => parseField(text ?? options.field));
    const showsUnpaired = new Set([...options.also, ...options.only].map(parseSide));
    const isAuto = options.format.includes('auto');
    let columns =
      options.format.length === 0 || isAuto
        ? undefined
        : options.format
            .join(',')
            .split(/[, \t]/)
            .map(parseColumn);
    const filler = textToByteString(options.empty);
    const order = new OrderCheck(ctx, options);
    const writer = new ByteStringWriter(ctx.stdout);

    const sides = openPair(ctx, operands, lineEnd).map(
      (cursor, side) =>
        new Side(cursor, writer, split, (line, fields, number, previous) => {
          const text = fields[keyFields[side]] ?? '';
          const key = options.ignoreCase ? upperCaseAscii(text) : text;
          const isDisordered = previous && key < previous.key && !(options.header && number === 2);
          if (
            isDisordered &&
            order.report(side, `${operands[side]}:${number}: is not sorted: ${byteStringToText(line)}`)
          )
            throw new OutOfOrder();
          return { fields, key };
        }),
    );
    const otherColumns = (row: Row | null | undefined, side: number): Column[] =>
      (row?.fields ?? []).map((_, field) => ({ side, field })).filter(({ field }) => field !== keyFields[side]);
    const print: Print = (...rows) => {
      const key = rows[0] ? rows[0].fields[keyFields[0]] : rows[1]?.fields[keyFields[1]];
      const others = (side: number): string[] => rows[side]?.fields.toSpliced(keyFields[side], 1) ?? [];
      const cells =
        columns?.map((column) => (column ? rows[column.side]?.fields[column.field] : key)) ??
        [key].concat(others(0), others(1));
      writer.write((filler ? cells.map((cell) => cell || filler) : cells).join(separator || ' ') + lineEnd);
    };
    const onUnpaired = (side: number, row: Row): void => {
      if (showsUnpaired.has(side)) print(side === 0 ? row : undefined, side === 1 ? row : undefined);
      order.sawUnpaired ||= !!sides[1 - side].row;
    };

    try {
      for (const side of sides) await side.advance();
      if (isAuto) columns = [undefined, ...sides.flatMap(({ row }, side) => otherColumns(row, side))];
      if (options.header && sides.some(({ row }) => row)) {
        print(sides[0].row ?? undefined, sides[1].row ?? undefined);
        for (const side of sides) await side.advance();
      }
      await pairRows(sides, writer, options.only.length > 0 ? undefined : print, onUnpaired, ctx.memory);
    } catch (error) {
      if (!(error instanceof OutOfOrder)) throw error;
    }
    await writer.flush();
    return order.finish();
  },
});
