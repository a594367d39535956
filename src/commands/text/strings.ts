import { concatBytes, NO_BYTES } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteStringWriter, textToByteString, toByteString } from './lib/byte-strings.js';

const RADIXES = { o: 8, d: 10, x: 16 };
/** How many bytes make a character, and which of them is the lowest. */
const ENCODINGS = { s: [1, 0], S: [1, 0], b: [2, 1], l: [2, 0], B: [4, 3], L: [4, 0] };

export default defineCommand({
  name: 'strings',
  summary: 'print the runs of readable text in files',
  usage: '[OPTION]... [FILE]...',
  description: 'The whole of each file is searched, whatever its format.',
  options: {
    all: { short: 'a', help: 'has no effect' },
    printFileName: { short: 'f', help: 'put the file name before each run' },
    bytes: { short: 'n', value: 'N', default: '4', help: 'print runs of at least N characters, not 4' },
    radix: {
      short: 't',
      value: 'RADIX',
      choices: ['o', 'd', 'x'],
      help: 'put the offset, in o, d or x, before each run',
    },
    octal: { short: 'o', long: false, help: 'the same as -t o' },
    encoding: {
      short: 'e',
      value: 'CODE',
      default: 's',
      choices: ['s', 'S', 'b', 'l', 'B', 'L'],
      help: 'characters have 7 or 8 bits (s, S), 16 (b, l) or 32 (B, L)',
    },
    includeAllWhitespace: { short: 'w', help: 'let runs hold newlines and returns' },
    outputSeparator: { short: 's', value: 'STRING', default: '\n', help: 'end each run with STRING' },
  },
  rewrite: bareNumberMeans('n', 'ns'),
  shortForms: { help: 'h', version: 'vV' },
  refused: '-d --data -T --target --unicode -U',
  run(ctx, { options, operands }) {
    const shortest = Number(options.bytes);
    if (!Number.isInteger(shortest) || shortest < 1)
      throw new CommandError(`invalid minimum string length ${options.bytes}`);
    const radix = options.radix ?? (options.octal ? 'o' : undefined);
    const [unit, lowest] = ENCODINGS[options.encoding];
    const ending = textToByteString(options.outputSeparator);
    const isText = (byte: number): boolean =>
      byte > 127
        ? options.encoding === 'S'
        : byte >= 32
          ? byte < 127
          : byte === 9 || (options.includeAllWhitespace && byte > 9 && byte <= 13);
    const textBytes = new Uint8Array(0x100).map((_, byte) => Number(isText(byte)));
    const writer = new ByteStringWriter(ctx.stdout);
    return eachInput(ctx, operands, async (input, path) => {
      const label = options.printFileName ? `${path === '-' ? '{standard input}' : textToByteString(path)}: ` : '';
      let [offset, length, held] = [0, 0, ''];
      const heading = (start: number): string =>
        label + (radix ? `${start.toString(RADIXES[radix]).padStart(7)} ` : '');
      const endRun = (): void => {
        if (length >= shortest) writer.write(ending);
        length = 0;
        held = '';
      };
      /** Returns how many bytes it used. */
      const scan = (bytes: Uint8Array): number => {
        let at = 0;
        while (at + unit <= bytes.length) {
          let fits = isText(bytes[at + lowest]);
          for (let other = 0; other < unit; other++) fits &&= other === lowest || bytes[at + other] === 0;
          if (fits) held += String.fromCharCode(bytes[at + lowest]);
          else if (length > 0) endRun();
          at += fits ? unit : 1;
          if (!fits || ++length < shortest) continue;
          if (length === shortest) writer.write(heading(offset + at - length * unit));
          writer.write(held);
          held = '';
        }
        return at;
      };
      /** `scan` where a character is one byte, so that a run can be cut out whole. */
      const scanBytes = (bytes: Uint8Array): number => {
        const text = toByteString(bytes);
        for (let start = 0, end = 0; start < bytes.length; start = ++end) {
          while (end < bytes.length && textBytes[bytes[end]] === 1) end++;
          const wasShort = length < shortest;
          length += end - start;
          if (length >= shortest) {
            writer.write((wasShort ? heading(offset + end - length) + held : '') + text.slice(start, end));
          } else if (end === bytes.length) held += text.slice(start);
          if (end < bytes.length) endRun();
        }
        return bytes.length;
      };
      for (let rest = NO_BYTES, chunk; (chunk = await input.readBytes()); await writer.flush()) {
        const bytes = concatBytes([rest, chunk]);
        rest = bytes.subarray(unit === 1 ? scanBytes(bytes) : scan(bytes));
        offset += bytes.length - rest.length;
      }
      endRun();
      await writer.flush();
    });
  },
});
