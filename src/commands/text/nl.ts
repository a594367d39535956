import { LimitError } from '../../kernel/limits.js';
import { formatInteger } from '../../text/format.js';
import { compileRegex } from '../../text/regex/index.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { requireCount } from '../sizes.js';
import { filterLines } from './lib/line-filter.js';

const FORMAT_FLAGS = { ln: '-', rn: '', rz: '0' };

/** Tells which lines get a number. */
function parseStyle(style: string, section: string, blanksPerNumber: number): (line: string) => boolean {
  if (style === 't') return (line) => line !== '';
  if (style === 'n') return () => false;
  if (style.startsWith('p')) {
    const regex = compileRegex(style.slice(1), { syntax: 'basic' });
    return (line) => regex.test(line);
  }
  if (style !== 'a') throw new UsageError(`invalid ${section} numbering style: ‘${style}’`);
  let blanks = 0;
  return (line) => (blanks = line === '' ? (blanks + 1) % blanksPerNumber : 0) === 0;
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
    const unnumbered = ' '.repeat(width + numberSeparator.length);
    let isNumbered = body;
    let next = first;
    return filterLines(ctx, operands, (line) => {
      const section = mark !== '' && line.startsWith(mark) && sections.get(line);
      if (section) {
        isNumbered = section;
        if (!options.noRenumber) next = first;
        return '\n';
      }
      if (!isNumbered(line)) return `${unnumbered}${line}\n`;
      next += step;
      return `${formatInteger(spec, next - step)}${numberSeparator}${line}\n`;
    });
  },
});
