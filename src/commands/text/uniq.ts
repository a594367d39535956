import type { Input } from '../../kernel/io/input.js';
import type { Output } from '../../kernel/io/output.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteBuilder } from './lib/byte-builder.js';
import { LineReader, Span } from './lib/line-reader.js';
import { writeResult } from './lib/result-file.js';

function parseCount(text: string | undefined, what: string): number | undefined {
  if (text !== undefined && !/^\+?\d+$/.test(text)) throw new CommandError(`${text}: invalid number of ${what}`);
  return text === undefined ? undefined : Number(text);
}

const COUNT_WIDTH = 7;
const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === 10;

/** The result of the function is good until its next call. */
function keyReader(fields: number, chars: number, width: number): (line: Span) => Span {
  if (fields === 0 && chars === 0 && width === Infinity) return (line) => line;
  const key = new Span();
  return ({ source, start, end }) => {
    const { bytes } = source;
    let at = start;
    for (let skipped = 0; skipped < fields && at < end; skipped++) {
      while (at < end && isBlank(bytes[at])) at++;
      while (at < end && !isBlank(bytes[at])) at++;
    }
    at = end - at > chars ? at + chars : end;
    return key.set(source, at, end - at > width ? at + width : end);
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
    const { count, unique, allRepeated, group, ignoreCase } = options;
    const repeated = options.repeated || allRepeated !== undefined;
    if (group && (count || repeated || unique)) throw new UsageError('--group is mutually exclusive with -c/-d/-D/-u');
    if (count && allRepeated) throw new UsageError('printing all duplicated lines and repeat counts is meaningless');
    const keyOf = keyReader(
      parseCount(options.skipFields, 'fields to skip') ?? 0,
      parseCount(options.skipChars, 'bytes to skip') ?? 0,
      parseCount(options.checkChars, 'bytes to compare') ?? Infinity,
    );
    const delimiter = options.zeroTerminated ? '\0' : '\n';
    const spacing = group ?? allRepeated ?? 'none';
    // Otherwise a line can be printed as soon as it is read.
    const waitsForRepeats = count || repeated || unique;

    async function filter(input: Input, output: Output): Promise<void> {
      const out = new ByteBuilder();
      const reader = new LineReader(input, delimiter);
      const [held, heldKey, lineEnd] = [new Span(), new Span(), delimiter.charCodeAt(0)];
      let [copies, groups] = [0, 0];
      const print = ({ source: block, start, end }: Span): void => {
        out.copyFrom(block, start, end);
        out.byte(lineEnd);
      };
      const startGroup = (): void => {
        if (groups++ > 0 ? spacing !== 'none' : spacing === 'prepend' || spacing === 'both') out.byte(lineEnd);
      };
      const endGroup = (): void => {
        if (!waitsForRepeats || copies === 0 || (copies === 1 ? repeated : unique)) return;
        if (count) {
          out.number(copies, COUNT_WIDTH);
          out.byte(0x20);
        }
        print(held);
      };
      const filterLines = (): void => {
        for (const { line } = reader; reader.next(); ) {
          const key = keyOf(line);
          if (
            copies === 0 ||
            key.end - key.start !== heldKey.end - heldKey.start ||
            key.compare(heldKey, ignoreCase) !== 0
          ) {
            endGroup();
            held.setTo(line);
            heldKey.setTo(key);
            copies = 0;
            if (group) startGroup();
          } else if (allRepeated) {
            if (copies === 1) startGroup();
            print(held);
            held.setTo(line);
          }
          if ((copies++ === 0 && !waitsForRepeats) || group) print(line);
        }
      };
      for (; await reader.fill(); await out.sendTo(output)) filterLines();
      endGroup();
      if (groups > 0 && (spacing === 'append' || spacing === 'both')) out.byte(lineEnd);
      await out.sendTo(output);
    }
    return eachInput(ctx, [source], (input) =>
      writeResult(ctx, target === '-' ? undefined : target, (output) => filter(input, output)),
    );
  },
});
