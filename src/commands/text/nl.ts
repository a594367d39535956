import { LimitError } from '../../kernel/limits.js';
import { byteLength, decode, encode } from '../../text/bytes.js';
import { formatInteger } from '../../text/format.js';
import { compileRegex } from '../../text/regex/index.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { requireCount } from '../sizes.js';
import { ByteBuilder } from './lib/byte-builder.js';
import { LineReader, type Span } from './lib/line-reader.js';

const [NEWLINE, SPACE] = [10, 32];
const FORMAT_FLAGS = { ln: '-', rn: '', rz: '0' };

/** Tells which lines get a number. */
function parseStyle(style: string, section: string, blanksPerNumber: number): (line: Span) => boolean {
  if (style === 't') return (line) => line.end > line.start;
  if (style === 'n') return () => false;
  if (style.startsWith('p')) {
    const regex = compileRegex(style.slice(1), { syntax: 'basic' });
    return (line) => regex.test(decode(line.bytes));
  }
  if (style !== 'a') throw new UsageError(`invalid ${section} numbering style: ‘${style}’`);
  let blanks = 0;
  return (line) => (blanks = line.end === line.start ? (blanks + 1) % blanksPerNumber : 0) === 0;
}

export default defineCommand({
  name: 'nl',
  summary: 'number lines',
  usage: '[OPTION]... [FILE]...',
  description: `A STYLE is a (all lines), t (those with text), n (none) or pREGEX (those that match).
Lines of just \\:\\:\\:, \\:\\: and \\: start a header, a body and a footer.`,
  options: {
    bodyNumbering: { short: 'b', value: 'STYLE', default: 't', help: 'which body lines to number' },
    sectionDelimiter: { short: 'd', value: 'CC', default: '\\:', help: 'mark sections with CC, not \\:' },
    footerNumbering: { short: 'f', value: 'STYLE', default: 'n', help: 'which footer lines to number' },
    headerNumbering: { short: 'h', value: 'STYLE', default: 'n', help: 'which header lines to number' },
    lineIncrement: { short: 'i', value: 'N', default: '1', help: 'count in steps of N' },
    joinBlankLines: { short: 'l', value: 'N', default: '1', help: 'count N empty lines as one' },
    numberFormat: {
      short: 'n',
      value: 'FORMAT',
      default: 'rn',
      help: 'align left (ln), right (rn) or with zeros (rz)',
    },
    noRenumber: { short: 'p', help: 'keep counting across sections' },
    numberSeparator: { short: 's', value: 'STRING', default: '\t', help: 'put STRING after the number' },
    startingLineNumber: { short: 'v', value: 'N', default: '1', help: 'start at N' },
    numberWidth: { short: 'w', value: 'N', default: '6', help: 'use N columns for the number' },
  },
  run(ctx, { options, operands }) {
    const { numberFormat, numberSeparator, sectionDelimiter } = options;
    if (!Object.hasOwn(FORMAT_FLAGS, numberFormat))
      throw new UsageError(`invalid line numbering format: ‘${numberFormat}’`);
    const width = requireCount(options.numberWidth, 'line number field width', 1);
    if (width > ctx.limits.stringLength) throw new LimitError(ctx.limits, 'stringLength');
    const spec = {
      source: '%d',
      conversion: 'd',
      width,
      flags: FORMAT_FLAGS[numberFormat as keyof typeof FORMAT_FLAGS],
    };
    const first = requireCount(options.startingLineNumber, 'starting line number', -Infinity);
    const step = requireCount(options.lineIncrement, 'line number increment', -Infinity);
    const blanks = requireCount(options.joinBlankLines, 'line number of blank lines', 1);
    const body = parseStyle(options.bodyNumbering, 'body', blanks);
    const mark = sectionDelimiter.length === 1 ? `${sectionDelimiter}:` : sectionDelimiter;
    const sections = new Map([
      [mark, parseStyle(options.footerNumbering, 'footer', blanks)],
      [mark.repeat(2), body],
      [mark.repeat(3), parseStyle(options.headerNumbering, 'header', blanks)],
    ]);
    const [markStart] = encode(mark);
    const longestMark = 3 * byteLength(mark);
    const gap = encode(numberSeparator);
    const out = new ByteBuilder();
    let isNumbered = body;
    let next = first;

    function printLine(line: Span): void {
      const { source, start, end } = line;
      const mayBeMark = end > start && end - start <= longestMark && source.bytes[start] === markStart;
      const section = mayBeMark && sections.get(decode(line.bytes));
      if (section) {
        isNumbered = section;
        if (!options.noRenumber) next = first;
        return out.byte(NEWLINE);
      }
      if (isNumbered(line)) {
        if (numberFormat === 'rn' && next >= 0 && Number.isSafeInteger(next)) out.number(next, width);
        else out.copy(encode(formatInteger(spec, next)));
        out.copy(gap);
        next += step;
      } else out.repeat(SPACE, width + gap.length);
      out.copyFrom(source, start, end);
      out.byte(NEWLINE);
    }
    /** Says whether it stopped because the output is full. */
    function printSome(reader: LineReader): boolean {
      while (!out.full && reader.next()) printLine(reader.line);
      return out.full;
    }
    return eachInput(ctx, operands, async (input) => {
      for (const reader = new LineReader(input, '\n'); await reader.fill(); await out.sendTo(ctx.stdout)) {
        while (printSome(reader)) await out.sendTo(ctx.stdout);
      }
    });
  },
});
