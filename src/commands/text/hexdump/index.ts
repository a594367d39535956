import { concatBytes, NO_BYTES, sameBytes } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import type { DefinedCommand } from '../../spec.js';
import { CommandError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import type { ParsedArguments } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import { parseOffset, readWindow } from '../od/window.js';
import { readProgram } from '../lib/read-program.js';
import { fromByteString } from '../lib/byte-strings.js';
import { bytesOf, parseLayout, render, type Unit } from './layout.js';

const OPTIONS = {
  oneByteOctal: { short: 'b', help: 'show bytes in octal' },
  oneByteChar: { short: 'c', help: 'show bytes as characters' },
  canonical: { short: 'C', help: 'show bytes in hexadecimal, beside their text' },
  twoBytesDecimal: { short: 'd', help: 'show pairs of bytes in decimal' },
  twoBytesOctal: { short: 'o', help: 'show pairs of bytes in octal' },
  twoBytesHex: { short: 'x', help: 'show pairs of bytes in hexadecimal' },
  format: { short: 'e', value: 'FORMAT', multiple: true, help: 'show each block by FORMAT' },
  formatFile: { short: 'f', value: 'FILE', multiple: true, help: 'take a FORMAT from each line of FILE' },
  length: { short: 'n', value: 'BYTES', help: 'dump at most this much' },
  skip: { short: 's', value: 'BYTES', default: '0', help: 'skip this much first' },
  noSqueezing: { short: 'v', help: 'print repeated blocks, not *' },
} as const;
const LARGEST_BLOCK = 1 << 16;

const rows = (unit: string): string[] => ['"%07_Ax\\n"', `"%07_ax " ${unit} "\\n"`];
const STOCK_FORMATS: Record<string, string[] | undefined> = {
  plain: rows('8/2 "%04x "'),
  oneByteOctal: rows('16/1 "%03o "'),
  oneByteChar: rows('16/1 "%3_c "'),
  twoBytesDecimal: rows('8/2 "  %05u "'),
  twoBytesOctal: rows('8/2 " %06o "'),
  twoBytesHex: rows('8/2 "   %04x "'),
  canonical: ['"%08_Ax\\n"', '"%08_ax  " 8/1 "%02x " "  " 8/1 "%02x "', '"  |" 16/1 "%_p" "|\\n"'],
};

async function layoutsOf(
  ctx: ToolContext,
  { given }: ParsedArguments<typeof OPTIONS>,
  usual: string,
): Promise<Unit[][]> {
  const formats: string[] = [];
  for (const { name, value = '' } of given) {
    if (name === 'formatFile') formats.push(...((await readProgram(ctx, value, value)).match(/^\s*[^#\s].*/gm) ?? []));
    else formats.push(...(name === 'format' ? [value] : (STOCK_FORMATS[name] ?? [])));
  }
  return (formats.length > 0 ? formats : (STOCK_FORMATS[usual] as string[])).map(parseLayout);
}

async function dump(ctx: ToolContext, parsed: ParsedArguments<typeof OPTIONS>, usual: string): Promise<number> {
  const { options, operands } = parsed;
  const all = await layoutsOf(ctx, parsed, usual);
  const final = all.flat().findLast(({ isFinal }) => isFinal);
  const layouts = all.map((units) =>
    units.slice(
      0,
      [...units, { isFinal: true }].findIndex(({ isFinal }) => isFinal),
    ),
  );
  const size = Math.max(...layouts.map(bytesOf));
  if (size > LARGEST_BLOCK || all.flat().some(({ count = 1 }) => count > LARGEST_BLOCK))
    throw new CommandError(`a format may cover at most ${LARGEST_BLOCK} bytes`);
  for (const units of layouts) {
    const last = units.at(-1);
    if (last?.size) last.count ??= 1 + Math.floor((size - bytesOf(units)) / last.size);
  }
  const skip = parseOffset(options.skip, '-s');
  const window = { skip, left: options.length === undefined ? Infinity : parseOffset(options.length, '-n') };
  if (size === 0 || window.left === 0) return 0;
  const view = new DataView(new ArrayBuffer(size + 8));
  const block = new Uint8Array(view.buffer, 0, size);
  let [held, offset, repeats] = [NO_BYTES, skip, -1];

  function show(bytes: Uint8Array): string {
    repeats = repeats >= 0 && !options.noSqueezing && sameBytes(bytes, block) ? repeats + 1 : 0;
    offset += bytes.length;
    if (repeats > 0) return repeats === 1 ? '*\n' : '';
    block.fill(0).set(bytes);
    return layouts.map((units) => render(units, view, bytes.length, offset - bytes.length)).join('');
  }
  const status = await eachInput(ctx, operands, (input) =>
    readWindow(input, window, (chunk) => {
      let text = '';
      for (held = concatBytes([held, chunk]); held.length >= size; held = held.subarray(size))
        text += show(held.subarray(0, size));
      return ctx.stdout.send(fromByteString(text));
    }),
  );
  const rest = held.length > 0 ? show(held) : '';
  const end = offset - window.skip;
  ctx.stdout.write(fromByteString(rest + (final && end > 0 ? render([final], view, 1, end) : '')));
  return status;
}

export function defineHexdump(name: string, usual: string): DefinedCommand {
  return defineCommand({
    name,
    summary: `dump files in hexadecimal${usual === 'canonical' ? ', beside their text' : ' and other forms'}`,
    usage: '[OPTION]... [FILE]...',
    description: `A FORMAT is a list of units such as 8/2 "%04x ", which prints eight fields of two bytes. Besides printf's
conversions there are %_ad, %_ao and %_ax (the offset; with A, once at the end), %_c (a character or its escape),
%_p (a character or a dot) and %_u (a character or its name). There are no colours.`,
    options: OPTIONS,
    shortForms: { help: 'h', version: 'V' },
    refused: '-L --color',
    run: (ctx, parsed) => dump(ctx, parsed, usual),
  });
}

export default defineHexdump('hexdump', 'plain');
