import { concatBytes, NO_BYTES } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import { toByteString } from '../lib/byte-strings.js';
import { type DumpFormat, parseFormats } from './formats.js';
import { parseOffset, readWindow } from './window.js';

/** By their letters, of which the later ones are traditional. */
const SHORTHANDS = {
  a: 'a',
  b: 'o1',
  c: 'c',
  d: 'u2',
  D: 'u4',
  f: 'fF',
  Fe: 'fD',
  i: 'dI',
  lIL: 'dL',
  oB: 'o2',
  O: 'o4',
  s: 'd2',
  xh: 'x2',
  XH: 'x4',
};
const RADIXES: Record<string, number> = { d: 10, o: 8, x: 16, n: 0 };
const WIDEST_ROW = 1 << 20;

/** Octal unless it is hexadecimal, and with `b` in blocks. */
function parseTraditionalOffset(text: string): number | undefined {
  const [, hex, octal, blocks] = /^\+?(?:0x([\da-f]+)|([0-7]+)(b)?)$/i.exec(text) ?? [];
  return hex ? parseInt(hex, 16) : octal ? parseInt(octal, 8) * (blocks ? 512 : 1) : undefined;
}

class Dump {
  offset = 0;
  readonly #formats: DumpFormat[];
  readonly #rowBytes: number;
  readonly #radix: number;
  readonly #elides: boolean;
  /** Every format is spread over this many columns, so that their fields line up. */
  readonly #columns: number;
  #held = NO_BYTES;
  #previous: Uint8Array | undefined;
  #eliding = false;

  constructor(formats: DumpFormat[], rowBytes: number, radix: number, elides: boolean) {
    this.#formats = formats;
    this.#rowBytes = rowBytes;
    this.#radix = radix;
    this.#elides = elides;
    this.#columns = Math.max(...formats.map(({ size, width }) => ((width + 1) * rowBytes) / size));
  }

  push(chunk: Uint8Array): string {
    const bytes = concatBytes([this.#held, chunk]);
    let text = '';
    let at = 0;
    for (; at + this.#rowBytes <= bytes.length; at += this.#rowBytes) {
      const row = bytes.subarray(at, at + this.#rowBytes);
      const repeats = this.#elides && !!this.#previous?.every((byte, index) => byte === row[index]);
      if (!this.#eliding || !repeats) text += repeats ? '*\n' : this.#row(row, row.length);
      this.#eliding = repeats;
      this.#previous = row;
      this.offset += row.length;
    }
    this.#held = bytes.subarray(at);
    return text;
  }

  finish(): string {
    const { length } = this.#held;
    const text = length > 0 ? this.#row(concatBytes([this.#held, new Uint8Array(8)]), length) : '';
    this.offset += length;
    return this.#radix === 0 ? text : `${text}${this.#address()}\n`;
  }

  #address(): string {
    return this.#radix === 0 ? '' : this.offset.toString(this.#radix).padStart(this.#radix === 16 ? 6 : 7, '0');
  }

  #row(row: Uint8Array, length: number): string {
    const view = new DataView(row.buffer, row.byteOffset, row.length);
    const address = this.#address();
    const lines = this.#formats.map(({ size, width, show, withText }, index) => {
      const fields = this.#rowBytes / size;
      const spare = this.#columns - width * fields;
      const spareAfter = (field: number): number => Math.floor((spare * (fields - field)) / fields);
      let line = '';
      for (let field = 0; field * size < length; field++) {
        line += show(view, field * size).padStart(width + spareAfter(field) - spareAfter(field + 1));
      }
      if (withText)
        line = `${line.padEnd(this.#columns)}  >${toByteString(row.subarray(0, length)).replace(/[^ -~]/g, '.')}<`;
      return `${index === 0 ? address : ' '.repeat(address.length)}${line}\n`;
    });
    return lines.join('');
  }
}

const shorthandOptions = Object.fromEntries(
  Object.entries(SHORTHANDS).map(([short, type]) => [short, { short, long: false, help: `the same as -t ${type}` }]),
) as Record<keyof typeof SHORTHANDS, { short: string; long: false; help: string }>;

export default defineCommand({
  name: 'od',
  summary: 'dump files in octal and other forms',
  usage: ['[OPTION]... [FILE]...', '[-abcdfilosx]... [FILE] [+]OFFSET[b]'],
  description: `A TYPE is a (named characters), c (characters and escapes), or d, u, o, x or f with a size in bytes.
A z after it adds the printable text. There is no long double and no --strings.`,
  options: {
    addressRadix: { short: 'A', value: 'RADIX', default: 'o', help: 'print offsets in d, o or x, or n for none' },
    endian: { value: 'ORDER', choices: ['big', 'little'], help: 'read words as big or little' },
    skipBytes: { short: 'j', value: 'BYTES', default: '0', help: 'skip this much first' },
    readBytes: { short: 'N', value: 'BYTES', help: 'dump at most this much' },
    format: { short: 't', value: 'TYPE', multiple: true, help: 'add a line in this form' },
    outputDuplicates: { short: 'v', help: 'print repeated rows, not *' },
    width: { short: 'w', value: 'BYTES', implied: '32', default: '16', help: 'bytes in a row' },
    ...shorthandOptions,
  },
  refused: '-S --strings --traditional',
  async run(ctx, { options, operands, given }) {
    const types = given.map(({ name, value }) =>
      name === 'format' ? value : SHORTHANDS[name as keyof typeof SHORTHANDS],
    );
    const formats = parseFormats(types.join('') || 'o2', options.endian !== 'big');
    const radix = RADIXES[options.addressRadix[0]];
    if (radix === undefined) {
      throw new CommandError(
        `invalid output address radix '${options.addressRadix[0]}'; it must be one character from [doxn]`,
      );
    }
    const largest = Math.max(...formats.map(({ size }) => size));
    let rowBytes = parseOffset(options.width, '-w');
    if (rowBytes > WIDEST_ROW) throw new CommandError(`-w argument '${options.width}' too large`);
    if (rowBytes === 0 || rowBytes % largest !== 0) {
      ctx.warn(`warning: invalid width ${rowBytes}; using ${largest} instead`);
      rowBytes = largest;
    }
    const dump = new Dump(formats, rowBytes, radix, !options.outputDuplicates);
    const isOffset = (word: string, index: number): boolean =>
      index === operands.length - 1 && index < 2 && (index === 0 ? /^\+\d/ : /^\+?\d/).test(word);
    const offset = given.every(({ name }) => name in SHORTHANDS) ? operands.find(isOffset) : undefined;
    const traditional = parseTraditionalOffset(offset ?? '');
    const skip = (dump.offset = traditional ?? parseOffset(options.skipBytes, '-j'));
    const window = { skip, left: options.readBytes === undefined ? Infinity : parseOffset(options.readBytes, '-N') };
    let opened = false;
    const status = await eachInput(ctx, traditional === undefined ? operands : operands.slice(0, -1), (input) => {
      opened = true;
      return readWindow(input, window, (chunk) => ctx.stdout.send(dump.push(chunk)));
    });
    if (opened && window.skip > 0) throw new CommandError('cannot skip past end of combined input');
    if (opened) ctx.stdout.write(dump.finish());
    return status;
  },
});
