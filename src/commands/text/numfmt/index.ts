import { type FormatSpec, pad, parseFormat } from '../../../text/format.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import type { OptionValues } from '../../options.js';
import { requireCount } from '../../sizes.js';
import { BadNumber, parseAmount, ROUNDINGS, showAmount } from './scaling.js';

const OPTIONS = {
  delimiter: { short: 'd', value: 'CHAR', help: 'fields end at CHAR, not at blanks' },
  field: { value: 'LIST', default: '1', help: 'convert these fields, listed as for cut' },
  format: { value: 'FORMAT', default: '%f', help: 'print by a FORMAT such as %8.2f' },
  from: { value: 'UNIT', choices: ['none', 'auto', 'si', 'iec', 'iec-i'], default: 'none', help: 'read this UNIT' },
  fromUnit: { value: 'N', default: '1', help: 'the input counts in Ns' },
  grouping: { help: 'has no effect, since the locale groups no digits' },
  header: { value: 'N', implied: '1', default: '0', help: 'leave the first N lines alone' },
  invalid: {
    value: 'MODE',
    choices: ['abort', 'fail', 'warn', 'ignore'],
    default: 'abort',
    help: 'at a bad number: abort, fail, warn or ignore',
  },
  padding: { value: 'N', help: 'pad to N columns; on the right if N is negative' },
  round: { value: 'HOW', choices: ROUNDINGS, default: 'from-zero', help: `round ${ROUNDINGS.join(', ')}` },
  suffix: { value: 'TEXT', default: '', help: 'put TEXT after numbers, and accept it in the input' },
  to: { value: 'UNIT', choices: ['none', 'si', 'iec', 'iec-i'], default: 'none', help: 'print in this UNIT' },
  toUnit: { value: 'N', default: '1', help: 'the output counts in Ns' },
  zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
} as const;
const BAD_NUMBER = 2;
const WIDEST_FORMAT = 127;

function parseFields(list: string): (field: number) => boolean {
  const ranges = list.split(/[, ]/).map((range) => {
    const [, first, dash, last] = /^([1-9]\d*)?(-?)([1-9]\d*)?$/.exec(range) ?? [];
    if (!first && !dash) throw new UsageError(`invalid field value ‘${range}’`);
    const [from, to] = [Number(first ?? 1), Number(dash ? (last ?? Infinity) : first)];
    if (to < from) throw new UsageError('invalid decreasing range');
    return { from, to };
  });
  return (field) => ranges.some(({ from, to }) => from <= field && field <= to);
}

function parseUnit(text: string): bigint {
  const unit = /^\d*([KMGTPE]i?)?$/.test(text) ? parseAmount(text.replace(/^(?=\D)/, '1') || '0', 'auto').top : 0n;
  if (unit === 0n) throw new CommandError(`invalid unit size: ‘${text}’`);
  return unit;
}

function splitFormat(format: string): { before: string; spec: FormatSpec; after: string } {
  const pieces = parseFormat(format);
  const [spec, extra] = pieces.filter((piece) => typeof piece !== 'string');
  if (!spec || extra)
    throw new CommandError(`format ‘${format}’ has ${extra ? 'too many % directives' : 'no % directive'}`);
  if (!/^%[0']*-?\d*(\.\d*)?f$/.test(spec.source) || (spec.precision ?? 0) > WIDEST_FORMAT)
    throw new CommandError(`invalid format ‘${format}’, directive must be %[0]['][-][N][.][N]f`);
  const at = pieces.indexOf(spec);
  return {
    before: (pieces as string[]).slice(0, at).join(''),
    spec,
    after: (pieces as string[]).slice(at + 1).join(''),
  };
}

/** Where the character is that ends the field at `start`, or -1 for the last. */
function endOfField(line: string, start: number, delimiter: string | undefined): number {
  if (delimiter !== undefined) return line.indexOf(delimiter || '\0', start);
  const blank = /(?<=[^ \t\n])[ \t\n]/g;
  blank.lastIndex = start;
  return blank.exec(line)?.index ?? -1;
}

function converterFor(options: OptionValues<typeof OPTIONS>): (field: string, isFirst: boolean) => string {
  const { suffix } = options;
  const { before, spec, after } = splitFormat(options.format);
  const [fromUnit, toUnit] = [options.fromUnit, options.toUnit].map(parseUnit);
  const { width = 0, flags } = spec;
  const zeros = flags.includes('0') && !flags.includes('-') ? width : 0;
  if (options.padding !== undefined && !/^[-+]?0*[1-9]\d*$/.test(options.padding))
    throw new CommandError(`invalid padding value ‘${options.padding}’`);
  const padding = (zeros ? 0 : flags.includes('-') ? -width : width) || Number(options.padding ?? 0);
  return (field, isFirst) => {
    const bare = suffix && field.endsWith(suffix) ? field.slice(0, -suffix.length) : field;
    const { top, bottom, decimals } = parseAmount(bare.trimStart(), options.from);
    const amount = { top: top * fromUnit, bottom: bottom * toUnit, decimals };
    const [numeral, unit] = showAmount(amount, options.to, options.round, spec.precision);
    const filled =
      zeros === 0
        ? numeral
        : numeral.replace(/(?=\d)/, pad({ ...spec, width: zeros }, '', numeral.length).replaceAll(' ', '0'));
    // Columns that were lined up with blanks stay so.
    const keepsWidth = options.delimiter === undefined && (!isFirst || /^\s/.test(bare));
    const text = filled + unit + suffix;
    const wanted = Math.abs(padding) || (keepsWidth ? bare.length : 0);
    return (
      before + (wanted === 0 ? text : pad({ ...spec, flags: padding < 0 ? '-' : '', width: wanted }, text)) + after
    );
  };
}

export default defineCommand({
  name: 'numfmt',
  summary: 'convert numbers to and from forms such as 1.5K',
  usage: '[OPTION]... [NUMBER]...',
  description: `With no NUMBER it converts the lines of stdin. A UNIT is si (1K is 1000), iec (1K is 1024), iec-i (1Ki is
1024) or, for input, auto (1K is 1000 and 1Ki is 1024). A bad number exits with 2.`,
  options: OPTIONS,
  refused: '--debug',
  async run(ctx, { options, operands }) {
    const { delimiter, invalid } = options;
    if (delimiter !== undefined && delimiter.length > 1)
      throw new CommandError('the delimiter must be a single character');
    const [isChosen, convert] = [parseFields(options.field), converterFor(options)];
    const ending = options.zeroTerminated ? '\0' : '\n';
    let headers = operands.length > 0 ? 0 : requireCount(options.header, 'header value');
    let status = 0;

    async function print(line: string, end: string): Promise<void> {
      if (headers-- > 0) return ctx.stdout.send(line + end);
      for (let index = 0, start = 0, stop = 0; stop >= 0; index++, start = stop + 1) {
        stop = endOfField(line, start, delimiter);
        const field = line.slice(start, stop < 0 ? undefined : stop);
        let text = field;
        try {
          if (isChosen(index + 1)) text = convert(field, index === 0);
        } catch (error) {
          if (!(error instanceof BadNumber)) throw error;
          if (invalid === 'abort') throw new CommandError(error.message, BAD_NUMBER);
          if (invalid !== 'ignore') ctx.warn(error.message);
          if (invalid === 'fail') status = BAD_NUMBER;
        }
        await ctx.stdout.send(text + (stop < 0 ? end : (delimiter ?? ' ') || '\0'));
      }
    }
    for (const operand of operands) {
      await ctx.tick();
      await print(operand, ending);
    }
    for (let lines; operands.length === 0 && (lines = await ctx.stdin.readLines(ending)); ) {
      for (const line of lines) await print(line, ctx.stdin.unterminated ? '' : ending);
    }
    return status;
  },
});
