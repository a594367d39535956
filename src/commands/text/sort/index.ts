import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { quoteNameIfNeeded } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import {
  byteStringToText,
  ByteStringWriter,
  lineCollector,
  LineCursor,
  readByteLines,
  textToByteString,
} from '../lib/byte-strings.js';
import { namesFromFile } from '../lib/names-from-file.js';
import { writeResult } from '../lib/result-file.js';
import { runSteps } from '../lib/steps.js';
import { type Collation, createCollation } from './keys.js';
import { sortInSteps } from './merge-sort.js';
import { rewriteOldKeys } from './old-keys.js';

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

interface Job extends Collation<unknown> {
  ctx: ToolContext;
  delimiter: string;
  unique: boolean;
}

function open(ctx: ToolContext, path: string): ReturnType<ToolContext['openInput']> {
  const input = orFail(`cannot read: ${quoteNameIfNeeded(path)}`, () => ctx.openInput(path));
  if (fileOf(input).stat().type !== 'directory') return input;
  throw new CommandError(`read failed: ${quoteNameIfNeeded(path)}: Is a directory`);
}

async function check(job: Job, input: Input, path: string, quiet: boolean): Promise<number> {
  let previous: unknown;
  let number = 0;
  for (let lines; (lines = await readByteLines(input, job.delimiter)); ) {
    for (const line of lines) {
      const item = job.itemOf(line);
      if (number++ > 0 && job.compare(previous, item) >= (job.unique ? 0 : Number.MIN_VALUE)) {
        if (!quiet) job.ctx.warn(`${path}:${number}: disorder: ${byteStringToText(line)}`);
        return 1;
      }
      previous = item;
    }
  }
  return 0;
}

function itemPrinter({ unique, compare, lineOf, delimiter }: Job, writer: ByteStringWriter): (item: unknown) => void {
  let previous: unknown;
  return (item) => {
    if (unique && previous !== undefined && compare(previous, item) === 0) return;
    previous = item;
    writer.write(lineOf(item) + delimiter);
  };
}

async function merge(job: Job, paths: string[], output: Output): Promise<void> {
  const writer = new ByteStringWriter(output);
  const print = itemPrinter(job, writer);
  const heads: { cursor: LineCursor; item: unknown }[] = [];
  for (const path of paths) {
    const cursor = new LineCursor(open(job.ctx, path), job.delimiter);
    const line = await cursor.read();
    if (line !== null) heads.push({ cursor, item: job.itemOf(line) });
  }
  while (heads.length > 0) {
    const least = heads.reduce((best, head) => (job.compare(head.item, best.item) < 0 ? head : best));
    print(least.item);
    const line = least.cursor.take() ?? (await least.cursor.read(writer));
    if (line === null) heads.splice(heads.indexOf(least), 1);
    else least.item = job.itemOf(line);
  }
}

async function sort(job: Job, paths: string[], output: Output): Promise<void> {
  const items: unknown[] = [];
  const collect = lineCollector(job.ctx, items, job.delimiter, job.itemOf);
  for (const path of paths) {
    const input = open(job.ctx, path);
    await collect(input);
    input.close();
  }
  const writer = new ByteStringWriter(output);
  const print = itemPrinter(job, writer);
  const sorted = await runSteps(job.ctx, sortInSteps(items, job.compare));
  for (let index = 0; index < sorted.length; index++) {
    print(sorted[index]);
    const pause = writer.full ? writer.flush() : job.ctx.tick();
    if (pause) await pause;
  }
  await writer.flush();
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
Sorting is done in memory, on at most limits.arrayLength lines.`,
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
    const job: Job = { ...collation, ctx, delimiter: options.zeroTerminated ? '\0' : '\n', unique: options.unique };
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
      (output) => (options.merge ? merge : sort)(job, paths, output),
      'open failed: ',
    );
  },
});
