import { CHUNK_BYTES } from '../../kernel/io/open-file.js';
import { LimitError } from '../../kernel/limits.js';
import { encode } from '../../text/bytes.js';
import { type Directive, formatFloat, parseFormat, parseLongDouble } from '../../text/format.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { ToolContext } from '../tool-context.js';
import { ByteBuilder } from './lib/byte-builder.js';

/** `digits / 10 ** places`, so that no step is lost to rounding. */
interface Decimal {
  digits: bigint;
  places: number;
  infinite: boolean;
  /** How many characters the operand has before its point. */
  wholeWidth: number;
}

// The range of the long double that GNU seq counts in.
const LARGEST_POWER = 4932;
const DOUBLE_DIGITS = 15;

function parseDecimal(text: string): Decimal {
  const [, sign, body] = /^\s*([+-]?)(.*)$/s.exec(text) as RegExpExecArray;
  const signed = (digits: string): bigint => BigInt(digits) * (sign === '-' ? -1n : 1n);
  if (/^inf(inity)?$/i.test(body)) return { digits: signed('1'), places: 0, infinite: true, wholeWidth: 0 };
  if (/^0x[\da-f]+$/i.test(body)) return { digits: signed(body), places: 0, infinite: false, wholeWidth: 0 };
  if (/^nan$/i.test(body)) throw new UsageError(`invalid ‘not-a-number’ argument: ‘${text}’`);
  const [, whole, fraction = '', power = '0'] = /^(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(body) ?? [];
  if (whole === undefined || Math.abs(Number(power)) > LARGEST_POWER) {
    throw new UsageError(`invalid floating point argument: ‘${text}’`);
  }
  const places = fraction.length - Number(power);
  return {
    digits: signed(whole + fraction + '0'.repeat(Math.max(0, -places))),
    places: Math.max(0, places),
    infinite: false,
    wholeWidth: Number(sign === '-') + Math.max(1, whole.length + Number(power)),
  };
}

function rescale({ digits, places }: Decimal, wanted: number): bigint {
  if (wanted >= places) return digits * 10n ** BigInt(wanted - places);
  return digits / 10n ** BigInt(places - wanted);
}

function showDecimal(digits: bigint | number, places: number, width: number): string {
  const sign = digits < 0 ? '-' : '';
  const text = String(digits < 0 ? -digits : digits).padStart(places + 1, '0');
  const unsigned = places === 0 ? text : `${text.slice(0, -places)}.${text.slice(-places)}`;
  return sign + unsigned.padStart(width - sign.length, '0');
}

function formatter(format: string): (numeral: string) => string {
  const pieces = parseFormat(format);
  const directives = pieces.filter((piece): piece is Directive => typeof piece !== 'string');
  const invalid = (why: string): CommandError => new CommandError(`format ‘${format}’ ${why}`);
  if (directives.length === 0) throw invalid('has no % directive');
  const [{ conversion, starWidth, starPrecision, precision = 6 }] = directives;
  if (conversion === '') throw invalid('ends in %');
  if (starWidth || starPrecision) throw invalid('has unknown %* directive');
  if (!/[aefg]/i.test(conversion)) throw invalid(`has unknown %${conversion} directive`);
  if (directives.length > 1) throw invalid('has too many % directives');
  const isHexadecimal = /a/i.test(conversion);
  return (numeral) => {
    const point = numeral.indexOf('.');
    // A double prints as a long double would if it is a short whole number, or if no digit is rounded off or made up.
    const fitsDouble =
      point < 0
        ? numeral.length <= DOUBLE_DIGITS && !isHexadecimal
        : conversion === 'f' && numeral.length - point - 1 <= precision && point + precision <= DOUBLE_DIGITS;
    const value = fitsDouble ? Number(numeral) : parseLongDouble(numeral);
    let text = '';
    for (const piece of pieces) text += typeof piece === 'string' ? piece : formatFloat(piece, value);
    return text;
  };
}

/** Prints `show(0)` up to `show(count - 1)`. */
async function printTerms(
  ctx: ToolContext,
  count: number,
  separator: string,
  show: (index: number) => string,
): Promise<void> {
  const batchFrom = (first: number): { text: string; next: number } => {
    let text = '';
    let next = first;
    while (next < count && next - first < 4096 && text.length < CHUNK_BYTES)
      text += show(next) + (++next < count ? separator : '\n');
    if (text.length > ctx.limits.stringLength) throw new LimitError(ctx.limits, 'stringLength');
    return { text, next };
  };
  for (let batch = { text: '', next: 0 }; batch.next < count; )
    await ctx.stdout.send((batch = batchFrom(batch.next)).text);
}

/** `printTerms` for whole numbers that are not negative, with no string made for any of them. */
async function printNaturals(
  ctx: ToolContext,
  count: number,
  separator: string,
  first: number,
  step: number,
): Promise<void> {
  const out = new ByteBuilder();
  const gap = encode(separator);
  const writeSome = (from: number): number => {
    let next = from;
    while (next < count && !out.full) {
      out.number(first + step * next);
      if (++next < count) out.copy(gap);
      else out.byte(10);
    }
    return next;
  };
  for (let next = 0; next < count; await out.sendTo(ctx.stdout)) next = writeSome(next);
}

export default defineCommand({
  name: 'seq',
  summary: 'print a sequence of numbers',
  usage: ['[OPTION]... LAST', '[OPTION]... FIRST LAST', '[OPTION]... FIRST STEP LAST'],
  description: 'FIRST and STEP are 1 unless given. The arithmetic is decimal and exact, at any size.',
  optionsAt: 'first',
  isOperand: (arg) => /^-[\d.]/.test(arg),
  operands: { min: 1, max: 3 },
  options: {
    format: { short: 'f', value: 'FORMAT', help: 'print each number with a printf format such as %.2f' },
    separator: { short: 's', value: 'STRING', default: '\n', help: 'put STRING between numbers, not a newline' },
    equalWidth: { short: 'w', help: 'pad with zeros to one width' },
  },
  run(ctx, { options, operands }) {
    const format = options.format === undefined ? undefined : formatter(options.format);
    if (format && options.equalWidth) {
      throw new UsageError('format string may not be specified when printing equal width strings');
    }
    const [first, step, last] = [
      operands.length > 1 ? operands[0] : '1',
      operands.length > 2 ? operands[1] : '1',
      operands.at(-1) as string,
    ].map(parseDecimal);
    if (step.digits === 0n) throw new UsageError(`invalid Zero increment value: ‘${operands[1]}’`);
    if (first.infinite || step.infinite) throw new UsageError('only the last number may be infinite');

    const places = Math.max(first.places, step.places);
    const finest = Math.max(places, last.places);
    const distance = last.infinite ? last.digits : rescale(last, finest) - rescale(first, finest);
    if (distance !== 0n && distance < 0n !== step.digits < 0n) return 0;
    const count = last.infinite ? Infinity : Number(distance / rescale(step, finest)) + 1;

    const [start, stride] = [rescale(first, places), rescale(step, places)];
    const [smallStart, smallStride] = [Number(start), Number(stride)];
    const term = (index: number): number | bigint => {
      const offset = smallStride * index;
      return Number.isSafeInteger(Math.abs(smallStart) + Math.abs(offset))
        ? smallStart + offset
        : start + stride * BigInt(index);
    };
    const width = options.equalWidth ? Math.max(first.wholeWidth, last.wholeWidth) + (places && places + 1) : 0;
    const ends = [smallStart, smallStart + smallStride * (count - 1)];
    if (!format && places === 0 && width === 0 && ends.every((end) => end >= 0 && end < 10 ** DOUBLE_DIGITS)) {
      return printNaturals(ctx, count, options.separator, smallStart, smallStride);
    }
    const plain =
      places === 0 && width === 0
        ? (index: number) => `${term(index)}`
        : (index: number) => showDecimal(term(index), places, width);
    return printTerms(ctx, count, options.separator, format ? (index) => format(plain(index)) : plain);
  },
});
