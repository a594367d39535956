import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { quoteNameIfNeeded } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { type Closable, orFail, type ToolContext } from '../../tool-context.js';
import { textToByteString } from '../lib/byte-strings.js';
import { namesFromFile } from '../lib/names-from-file.js';
import { writeResult } from '../lib/result-file.js';
import { runSteps } from '../lib/steps.js';
import { createCollation } from './keys.js';
import { type Block, blockCollector, joinBlocks } from '../lib/line-table.js';
import { rewriteOldKeys } from './old-keys.js';
import { BYTES_PER_ITEM, RadixSort } from './radix-sort.js';
import { check, type Job, merge } from './streaming.js';

const FLAG_OPTIONS = {
  ignoreLeadingBlanks: { short: 'b', help: 'skip blanks at the start of keys' },
  dictionaryOrder: { short: 'd', help: 'look only at blanks, letters and digits' },
  ignoreCase: { short: 'f', help: 'treat lower case as upper case' },
  generalNumericSort: { short: 'g', help: 'order as floating-point numbers' },
  ignoreNonprinting: { short: 'i', help: 'look only at printable characters' },
  monthSort: { short: 'M', help: 'order as month names' },
  humanNumericSort: { short: 'h', help: 'order as sizes such as 2K and 1G' },
  numericSort: { short: 'n', help: 'order as decimal numbers' },
  randomSort: { short: 'R', help: 'shuffle, keeping equal keys together' },
  reverse: { short: 'r', help: 'reverse the order' },
  versionSort: { short: 'V', help: 'order the numbers within text by value' },
} as const;

const ORDER_WORDS = {
  'general-numeric': 'g',
  'human-numeric': 'h',
  month: 'M',
  numeric: 'n',
  random: 'R',
  version: 'V',
};

function open(ctx: ToolContext, path: string): Closable<Input> {
  const input = orFail(`cannot read: ${quoteNameIfNeeded(path)}`, () => ctx.openInput(path));
  if (fileOf(input).stat().type !== 'directory') return input;
  throw new CommandError(`read failed: ${quoteNameIfNeeded(path)}: Is a directory`);
}

function* openEach(ctx: ToolContext, paths: string[]): Generator<Closable<Input>> {
  for (const path of paths) yield open(ctx, path);
}

async function sort(
  { ctx, collation, delimiter, unique }: Job,
  inputs: Iterable<Closable<Input>>,
  output: Output,
): Promise<void> {
  const blocks: Block[] = [];
  const collect = blockCollector(ctx, blocks, delimiter);
  for (const input of inputs) {
    await collect(input);
    input.close();
  }
  const lines = await runSteps(ctx, joinBlocks(blocks.splice(0), delimiter));
  const keys = await runSteps(
    ctx,
    collation.keysOf(lines, (bytes) => ctx.memory.take(bytes)),
  );
  ctx.memory.take(BYTES_PER_ITEM * lines.count);
  const sorter = new RadixSort(keys);
  await runSteps(ctx, sorter.sort());
  if (collation.lastResort) await runSteps(ctx, sorter.breakTies(lines, collation.lastResort === 'descending'));

  const order = unique ? sorter.withoutTies() : sorter.order;
  if (collation.keysDescend) order.reverse();
  await lines.print(order, output);
}

function parseSeparator(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const separator = text === '\\0' ? '\0' : textToByteString(text);
  if (separator.length === 1) return separator;
  throw new CommandError(text === '' ? 'empty tab' : `multi-character tab ‘${text.replaceAll('\\', '\\\\')}’`);
}

export default defineCommand({
  name: 'sort',
  summary: 'sort lines',
  usage: '[OPTION]... [FILE]...',
  description: `A KEY is FIELD[.CHAR][LETTERS][,FIELD[.CHAR][LETTERS]], counting from 1. LETTERS are any of bdfgiMhnRrV,
and replace the options of the same names for that key. The old form +FIELD -FIELD counts from 0.
Text is ordered by its bytes.
Sorting is done in memory, on at most 40 million lines, or limits.arrayLength if that is below its default.`,
  failureStatus: 2,
  rewrite: rewriteOldKeys,
  options: {
    ...FLAG_OPTIONS,
    sort: {
      value: 'WORD',
      choices: Object.keys(ORDER_WORDS),
      help: `order as one of ${Object.keys(ORDER_WORDS).join(', ')}`,
    },
    check: {
      short: 'c',
      value: 'HOW',
      implied: 'diagnose-first',
      valueOnLongOnly: true,
      choices: ['diagnose-first', 'quiet', 'silent'],
      help: 'only check that the input is sorted',
    },
    checkQuietly: { short: 'C', long: false, help: 'as -c, but print nothing' },
    files0From: { value: 'FILE', help: 'take NUL-terminated file names from FILE' },
    key: { short: 'k', value: 'KEY', multiple: true, help: 'sort by this part of the line' },
    merge: { short: 'm', help: 'merge files that are already sorted' },
    output: { short: 'o', value: 'FILE', help: 'write to FILE, which may also be an input' },
    stable: { short: 's', help: 'keep lines with equal keys in their order' },
    fieldSeparator: { short: 't', value: 'CHAR', help: 'fields end at CHAR, not where blanks begin' },
    unique: { short: 'u', help: 'keep only the first line for each key' },
    zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
    bufferSize: { short: 'S', value: 'SIZE', help: 'has no effect' },
    temporaryDirectory: { short: 'T', value: 'DIR', help: 'has no effect' },
    parallel: { value: 'N', help: 'has no effect' },
    batchSize: { value: 'N', help: 'no effect: it sorts in memory' },
    compressProgram: { value: 'COMMAND', help: 'no effect: it writes no temporary files' },
  },
  refused: '--random-source --debug',
  async run(ctx, { options, operands }) {
    const letters = Object.entries(FLAG_OPTIONS).map(([name, { short }]) =>
      options[name as keyof typeof FLAG_OPTIONS] ? short : '',
    );
    const collation = createCollation({
      keys: options.key,
      flags: letters.join('') + (ORDER_WORDS[options.sort as keyof typeof ORDER_WORDS] ?? ''),
      separator: parseSeparator(options.fieldSeparator),
      lastResort: !options.stable && !options.unique,
    });
    const job: Job = { collation, ctx, delimiter: options.zeroTerminated ? '\0' : '\n', unique: options.unique };
    const paths = await namesFromFile(ctx, options.files0From, operands);
    if (paths.length === 0 && options.files0From !== undefined)
      throw new CommandError(`no input from '${options.files0From}'`);
    if (paths.length === 0) paths.push('-');
    if (options.check ?? options.checkQuietly) {
      const letter = options.checkQuietly ? 'C' : 'c';
      if (paths.length > 1) throw new CommandError(`extra operand '${paths[1]}' not allowed with -${letter}`);
      if (options.output !== undefined) throw new CommandError(`options '-${letter}o' are incompatible`);
      return check(job, open(ctx, paths[0]), paths[0], options.check !== 'diagnose-first');
    }
    return writeResult(
      ctx,
      options.output,
      (output) => (options.merge ? merge : sort)(job, openEach(ctx, paths), output),
      'open failed: ',
    );
  },
});
