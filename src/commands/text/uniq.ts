import type { Input } from '../../kernel/io/input.js';
import type { Output } from '../../kernel/io/output.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteStringWriter, readByteLines, upperCaseAscii } from './lib/byte-strings.js';
import { writeResult } from './lib/result-file.js';

function parseCount(text: string | undefined, what: string): number | undefined {
  if (text !== undefined && !/^\+?\d+$/.test(text)) throw new CommandError(`${text}: invalid number of ${what}`);
  return text === undefined ? undefined : Number(text);
}

function keyReader(fields: number, chars: number, width: number, folds: boolean): (line: string) => string {
  if (fields === 0 && chars === 0 && width === Infinity && !folds) return (line) => line;
  const field = /[ \t\n]*[^ \t\n]*/y;
  return (line) => {
    field.lastIndex = 0;
    for (let skipped = 0; skipped < fields && field.lastIndex < line.length; skipped++) field.test(line);
    const key = line.slice(field.lastIndex + chars, field.lastIndex + chars + width);
    return folds ? upperCaseAscii(key) : key;
  };
}

export default defineCommand({
  name: 'uniq',
  summary: 'drop or report repeated neighbouring lines',
  usage: '[OPTION]... [INPUT [OUTPUT]]',
  operands: { max: 2 },
  options: {
    count: { short: 'c', help: 'put the number of repeats before each line' },
    repeated: { short: 'd', help: 'print only lines that repeat, once each' },
    allRepeated: {
      short: 'D',
      value: 'HOW',
      implied: 'none',
      valueOnLongOnly: true,
      choices: ['none', 'prepend', 'separate'],
      help: 'print every copy of lines that repeat; prepend or separate adds empty lines',
    },
    group: {
      value: 'HOW',
      implied: 'separate',
      choices: ['separate', 'prepend', 'append', 'both'],
      help: 'print all lines, with an empty line to separate, prepend, append or both',
    },
    skipFields: { short: 'f', value: 'N', help: 'do not compare the first N fields' },
    ignoreCase: { short: 'i', help: 'treat upper and lower case alike' },
    skipChars: { short: 's', value: 'N', help: 'do not compare the first N bytes' },
    unique: { short: 'u', help: 'print only lines that do not repeat' },
    checkChars: { short: 'w', value: 'N', help: 'compare at most N bytes' },
    zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
  },
  rewrite: (args) => bareNumberMeans('s', 'fsw', '+')(bareNumberMeans('f', 'fsw')(args)),
  run(ctx, { options, operands: [source = '-', target = '-'] }) {
    const { count, unique, allRepeated, group } = options;
    const repeated = options.repeated || allRepeated !== undefined;
    if (group && (count || repeated || unique)) throw new UsageError('--group is mutually exclusive with -c/-d/-D/-u');
    if (count && allRepeated) throw new UsageError('printing all duplicated lines and repeat counts is meaningless');
    const keyOf = keyReader(
      parseCount(options.skipFields, 'fields to skip') ?? 0,
      parseCount(options.skipChars, 'bytes to skip') ?? 0,
      parseCount(options.checkChars, 'bytes to compare') ?? Infinity,
      options.ignoreCase,
    );
    const delimiter = options.zeroTerminated ? '\0' : '\n';
    const spacing = group ?? allRepeated ?? 'none';
    // Otherwise a line can be printed as soon as it is read.
    const waitsForRepeats = count || repeated || unique;

    async function filter(input: Input, output: Output): Promise<void> {
      const writer = new ByteStringWriter(output);
      let [held, heldKey, copies, groups] = ['', '', 0, 0];
      const startGroup = (): void => {
        if (groups++ > 0 ? spacing !== 'none' : spacing === 'prepend' || spacing === 'both') writer.write(delimiter);
      };
      const endGroup = (): void => {
        if (!waitsForRepeats || copies === 0 || (copies === 1 ? repeated : unique)) return;
        writer.write(`${count ? `${String(copies).padStart(7)} ` : ''}${held}${delimiter}`);
      };
      for (let lines; (lines = await readByteLines(input, delimiter)); await writer.flush()) {
        for (const line of lines) {
          const key = keyOf(line);
          if (copies === 0 || key !== heldKey) {
            endGroup();
            held = line;
            heldKey = key;
            copies = 0;
            if (group) startGroup();
          } else if (allRepeated) {
            if (copies === 1) startGroup();
            writer.write(held + delimiter);
            held = line;
          }
          if ((copies++ === 0 && !waitsForRepeats) || group) writer.write(line + delimiter);
        }
      }
      endGroup();
      if (groups > 0 && (spacing === 'append' || spacing === 'both')) writer.write(delimiter);
      await writer.flush();
    }
    return eachInput(ctx, [source], (input) =>
      writeResult(ctx, target === '-' ? undefined : target, (output) => filter(input, output)),
    );
  },
});
