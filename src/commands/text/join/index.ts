import { ITEM_BYTES, type MemoryAccount } from '../../../kernel/memory.js';
import { decode, encode } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { openPair, OrderCheck, SORTED_PAIR_OPTIONS } from '../lib/sorted-pair.js';
import { BLANKS, FieldCursor, NO_SEPARATOR } from './fields.js';
import { type Pairing, pairRows, type Row, Side } from './pairing.js';
import { type Column, RowPrinter } from './printer.js';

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

function parseSeparator(text: string | undefined): number {
  if (text === undefined) return BLANKS;
  const bytes = encode(text === '\\0' ? '\0' : text);
  if (bytes.length > 1) throw new CommandError(`multi-character tab ‘${text.replaceAll('\\', '\\\\')}’`);
  return bytes[0] ?? NO_SEPARATOR;
}

/** The join field, and then as many other fields as the first line of each file has. */
function automaticColumns(
  rows: (Row | undefined)[],
  separator: number,
  keyFields: number[],
  memory: MemoryAccount,
): Column[] {
  const columns: Column[] = [undefined];
  const cursor = new FieldCursor(separator);
  for (const [side, row] of rows.entries()) {
    for (cursor.reset(row?.line); cursor.next(); memory.take(ITEM_BYTES)) {
      if (cursor.index !== keyFields[side]) columns.push({ side, field: cursor.index });
    }
  }
  return columns;
}

class OutOfOrder extends Error {}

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
    const separator = parseSeparator(options.separator);
    const keyFields = [options.firstField, options.secondField].map((text) => parseField(text ?? options.field));
    const showsUnpaired = new Set([...options.also, ...options.only].map(parseSide));
    const isAuto = options.format.includes('auto');
    const folds = options.ignoreCase;
    const order = new OrderCheck(ctx, options);
    const layout = { separator, keyFields, lineEnd: lineEnd.charCodeAt(0), filler: encode(options.empty) };
    const printer = new RowPrinter(ctx.stdout, layout);
    if (options.format.length > 0 && !isAuto)
      printer.columns = options.format
        .join(',')
        .split(/[, \t]/)
        .map(parseColumn);

    const sides = openPair(ctx, operands, lineEnd).map(
      (reader, side) =>
        new Side(reader, {
          fields: new FieldCursor(separator),
          keyField: keyFields[side],
          folds,
          flush: () => printer.flush(),
          onDisorder(line, number) {
            if (options.header && number === 2) return;
            if (order.report(side, `${operands[side]}:${number}: is not sorted: ${decode(line.bytes)}`))
              throw new OutOfOrder();
          },
        }),
    );
    const pairing: Pairing = {
      folds,
      memory: ctx.openMemoryAccount(),
      onPair:
        options.only.length > 0 ? undefined : (first, second) => printer.print(first.key, first.line, second.line),
      onUnpaired(side, { key, line }) {
        order.sawUnpaired ||= !!sides[1 - side].row;
        if (showsUnpaired.has(side))
          return printer.print(key, side === 0 ? line : undefined, side === 1 ? line : undefined);
      },
    };

    try {
      for (const side of sides) await side.advance();
      const [first, second] = sides.map(({ row }) => row);
      if (isAuto) printer.columns = automaticColumns([first, second], separator, keyFields, ctx.memory);
      const heading = options.header ? (first ?? second) : undefined;
      if (heading) {
        await printer.print(heading.key, first?.line, second?.line);
        for (const side of sides) await side.advance();
      }
      await pairRows(sides, pairing);
    } catch (error) {
      if (!(error instanceof OutOfOrder)) throw error;
    }
    await printer.flush();
    return order.finish();
  },
});
