import type { Input } from '../../../kernel/io/input.js';
import { concatBytes, encode, NO_BYTES } from '../../../text/bytes.js';
import { quoteName, quoteNameIfNeeded } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { parseSize, requireCount } from '../../sizes.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { bareNumberMeans } from '../lib/bare-number.js';
import { measure } from '../lib/excerpts.js';
import { LETTERS, suffixes } from './suffixes.js';

/** Bytes for the piece being written, or `null` to start the next piece. */
type Cuts = AsyncGenerator<Uint8Array | null>;

async function* cutEvery(input: Input, count: number, delimiter?: number): Cuts {
  for (let left = 0, chunk; (chunk = await input.readBytes()); ) {
    while (chunk.length > 0) {
      if (left === 0) {
        left = count;
        yield null;
      }
      const { end, found } = measure(chunk, left, delimiter);
      yield chunk.subarray(0, end);
      chunk = chunk.subarray(end);
      left -= found;
    }
  }
}

/** As many whole lines as fit in `size` bytes. A longer line is cut. */
async function* cutAtLines(input: Input, size: number, delimiter: number): Cuts {
  const bytes = await input.readAllBytes();
  for (let start = 0; start < bytes.length; ) {
    const most = bytes.subarray(start, start + size);
    const length = most.length < size ? most.length : most.lastIndexOf(delimiter) + 1 || size;
    yield* [null, most.subarray(0, length)];
    start += length;
  }
}

function* shares(bytes: Uint8Array, how: string, count: number, delimiter: number): Generator<Uint8Array> {
  const endOfLine = (from: number): number => bytes.indexOf(delimiter, from) + 1 || bytes.length;
  if (how === 'r') {
    const dealt: Uint8Array[][] = [];
    for (let start = 0, line = 0; start < bytes.length; line++)
      (dealt[line % count] ??= []).push(bytes.subarray(start, (start = endOfLine(start))));
    for (let index = 0; index < count; index++) yield dealt[index] ? concatBytes(dealt[index]) : NO_BYTES;
    return;
  }
  const size = Math.max(1, Math.floor(bytes.length / count));
  for (let index = 1, start = 0; index <= count; index++) {
    const end = index === count ? bytes.length : how === 'l' ? endOfLine(index * size - 1) : index * size;
    yield bytes.subarray(start, end);
    start = end;
  }
}

function parseShares(text: string): { how: string; only: number | undefined; count: number } {
  const [, how = '', only, count] = /^(?:([lr])\/)?(?:([^/]*)\/)?(.*)$/s.exec(text) as RegExpExecArray;
  const parsed = {
    how,
    count: requireCount(count, 'number of chunks', 1),
    only: only === undefined ? only : requireCount(only, 'chunk number', 1),
  };
  if ((parsed.only ?? 0) > parsed.count)
    throw new CommandError(`invalid chunk number: ‘${only}’: Numerical result out of range`);
  return parsed;
}

async function* cutShares(
  input: Input,
  { how, only, count }: ReturnType<typeof parseShares>,
  delimiter: number,
  skipsEmpty: boolean,
): Cuts {
  let number = 0;
  for (const share of shares(await input.readAllBytes(), how, count, delimiter)) {
    if (only === undefined) yield* share.length > 0 || !skipsEmpty ? [null, share] : [NO_BYTES];
    else yield ++number === only ? share : NO_BYTES;
  }
}

function parseBytes(text: string): number {
  const size = parseSize(text);
  if (size) return size;
  throw new CommandError(`invalid number of bytes: ‘${text}’${size === 0 ? ': Numerical result out of range' : ''}`);
}

async function writePieces(
  ctx: ToolContext,
  cuts: Cuts,
  open: () => ReturnType<ToolContext['openOutput']>,
): Promise<void> {
  let piece: ReturnType<typeof open> | undefined;
  for await (const bytes of cuts) {
    if (bytes) await (piece ?? ctx.stdout).send(bytes);
    else {
      piece?.close();
      piece = open();
    }
  }
}

async function filterPieces(ctx: ToolContext, cuts: Cuts, script: string, nextName: () => string): Promise<void> {
  let parts: Uint8Array[] | undefined;
  const runFilter = async (): Promise<void> => {
    if (!parts) return;
    const FILE = nextName();
    const status = await ctx.exec(script, { stdin: concatBytes(parts), env: { FILE } });
    if (status !== 0) throw new CommandError(`with FILE=${FILE}, exit ${status} from command: ${script}`, status);
  };
  for await (const bytes of cuts) {
    if (bytes) parts?.push(bytes);
    else await runFilter().then(() => (parts = []));
  }
  await runFilter();
}

export default defineCommand({
  name: 'split',
  summary: 'cut a file into pieces',
  usage: '[OPTION]... [FILE [PREFIX]]',
  description: `The pieces are named PREFIXaa, PREFIXab and so on, with x as the default PREFIX. CHUNKS is N for N equal
pieces, l/N to keep lines whole, or r/N to deal lines in turn; K/N in place of N prints only piece K.`,
  operands: { max: 2 },
  options: {
    suffixLength: { short: 'a', value: 'N', help: 'make suffixes N long, not 2' },
    additionalSuffix: { value: 'TEXT', default: '', help: 'end each name with TEXT' },
    bytes: { short: 'b', value: 'SIZE', help: 'put SIZE bytes in each piece' },
    lineBytes: { short: 'C', value: 'SIZE', help: 'put at most SIZE bytes of whole lines in each piece' },
    numericSuffixes: { short: 'd', value: 'FROM', implied: '', valueOnLongOnly: true, help: 'use decimal suffixes' },
    hexSuffixes: { short: 'x', value: 'FROM', implied: '', valueOnLongOnly: true, help: 'use hexadecimal suffixes' },
    elideEmptyFiles: { short: 'e', help: 'with -n, make no empty pieces' },
    filter: { value: 'SCRIPT', help: 'pipe each piece to SCRIPT, with its name in $FILE' },
    lines: { short: 'l', value: 'N', help: 'put N lines in each piece, not 1000' },
    number: { short: 'n', value: 'CHUNKS', help: 'make this many pieces' },
    separator: { short: 't', value: 'CHAR', default: '\n', help: 'lines end with CHAR' },
    verbose: { help: 'name each piece as it is made' },
    unbuffered: { short: 'u', help: 'no effect' },
  },
  rewrite: bareNumberMeans('l', 'abClnt'),
  run(ctx, { options, operands: [path = '-', prefix = 'x'] }) {
    const { bytes, lineBytes, lines, number, hexSuffixes, numericSuffixes } = options;
    if ([bytes, lineBytes, lines, number].filter((way) => way !== undefined).length > 1)
      throw new UsageError('cannot split in more than one way');
    const [delimiter, ...extra] = encode(options.separator === '\\0' ? '\0' : options.separator);
    if (delimiter === undefined || extra.length > 0)
      throw new CommandError(`multi-character separator ‘${options.separator}’`);
    const chunks = number === undefined ? undefined : parseShares(number);

    const symbols =
      hexSuffixes !== undefined ? '0123456789abcdef' : numericSuffixes !== undefined ? '0123456789' : LETTERS;
    const from = hexSuffixes ?? numericSuffixes ?? '';
    if (![...from].every((digit) => symbols.includes(digit)))
      throw new UsageError(`‘${from}’: invalid start value for numerical suffix`);
    const start = parseInt(from || '0', symbols.length);
    const needed = (start + (chunks?.count ?? 1) - 1).toString(symbols.length).length;
    const length = requireCount(options.suffixLength ?? '0', 'suffix length');
    if (length > 0 && length < needed) throw new CommandError(`the suffix length needs to be at least ${needed}`);
    const names = suffixes(symbols, Math.min(length, 256) || Math.max(2, needed), start, !length && !from && !chunks);
    const nextName = (): string => prefix + names.next().value + options.additionalSuffix;

    const input = orFail(`cannot open ${quoteName(path)} for reading`, () => ctx.openInput(path));
    let cuts: Cuts;
    if (chunks) cuts = cutShares(input, chunks, delimiter, options.elideEmptyFiles);
    else if (lineBytes !== undefined) cuts = cutAtLines(input, parseBytes(lineBytes), delimiter);
    else if (bytes !== undefined) cuts = cutEvery(input, parseBytes(bytes));
    else cuts = cutEvery(input, requireCount(lines ?? '1000', 'number of lines', 1), delimiter);
    if (options.filter !== undefined && chunks?.only === undefined)
      return filterPieces(ctx, cuts, options.filter, nextName);

    const source = fileOf(input).stat();
    return writePieces(ctx, cuts, () => {
      const name = nextName();
      const existing = ctx.vfs.tryStat(name);
      if (existing?.ino === source.ino && existing.dev === source.dev)
        throw new CommandError(`${quoteName(name)} would overwrite input; aborting`);
      if (options.verbose) ctx.stdout.write(`creating file ${quoteName(name)}\n`);
      return orFail(quoteNameIfNeeded(name), () => ctx.openOutput(name));
    });
  },
});
