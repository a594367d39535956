import type { Input } from '../../kernel/io/input.js';
import { encode } from '../../text/bytes.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { eachInput, fileOf } from '../inputs.js';
import type { ToolContext } from '../tool-context.js';
import { kindOf, sameFile } from './lib/file-status.js';

interface Marks {
  number: boolean;
  numberNonblank: boolean;
  squeezeBlank: boolean;
  ends: boolean;
  tabs: boolean;
  nonprinting: boolean;
}

const TAB = 9;
const NEWLINE = 10;
const RETURN = 13;
// The longest line number, and `M-^?`.
const MOST_BYTES_PER_BYTE = 32;

function visible(byte: number): string {
  if (byte >= 128) return `M-${visible(byte - 128)}`;
  return byte < 32 || byte === 127 ? `^${String.fromCharCode(byte ^ 64)}` : String.fromCharCode(byte);
}

/** Numbers and marks a stream. Its state carries from one file to the next. */
function createMarker(marks: Marks): (chunk: Uint8Array) => Uint8Array {
  const spellings = Array.from({ length: 256 }, (_, byte) => {
    if (byte === NEWLINE) return marks.ends ? encode('$\n') : undefined;
    const shown = byte === TAB ? marks.tabs : marks.nonprinting && (byte < 32 || byte >= 127);
    return shown ? encode(visible(byte)) : undefined;
  });
  let atLineStart = true;
  let afterBlank = false;
  let lines = 0;
  return (chunk) => {
    let out = new Uint8Array(chunk.length * 2 + MOST_BYTES_PER_BYTE);
    let size = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (size + MOST_BYTES_PER_BYTE > out.length) {
        const full = out;
        out = new Uint8Array(full.length * 2);
        out.set(full);
      }
      if (atLineStart) {
        const blank = byte === NEWLINE;
        if (blank && afterBlank && marks.squeezeBlank) continue;
        afterBlank = blank;
        if (marks.numberNonblank ? !blank : marks.number) {
          const label = String(++lines);
          for (let width = label.length; width < 6; width++) out[size++] = 32;
          for (let digit = 0; digit < label.length; digit++) out[size++] = label.charCodeAt(digit);
          out[size++] = TAB;
        }
      }
      atLineStart = byte === NEWLINE;
      const spelling = byte === RETURN && marks.ends && chunk[at + 1] === NEWLINE ? encode('^M') : spellings[byte];
      if (!spelling) out[size++] = byte;
      else for (const part of spelling) out[size++] = part;
    }
    return out.subarray(0, size);
  };
}

/** Copying a file to its own end would never finish. */
function feedsItself(ctx: ToolContext, input: Input): boolean {
  const [source, sink] = [fileOf(input), ctx.process.fds.get(1)];
  if (source.position === undefined || sink?.position === undefined) return false;
  const stat = source.stat();
  return kindOf(stat) === 'f' && sameFile(stat, sink.stat()) && source.position < stat.size;
}

export default defineCommand({
  name: 'cat',
  summary: 'join files and print them',
  usage: '[OPTION]... [FILE]...',
  options: {
    showAll: { short: 'A', help: 'the same as -vET' },
    numberNonblank: { short: 'b', help: 'number the lines that are not empty' },
    nonprintingAndEnds: { short: 'e', long: false, help: 'the same as -vE' },
    showEnds: { short: 'E', help: 'mark the end of each line with $' },
    number: { short: 'n', help: 'number all lines' },
    squeezeBlank: { short: 's', help: 'print a run of empty lines as one' },
    nonprintingAndTabs: { short: 't', long: false, help: 'the same as -vT' },
    showTabs: { short: 'T', help: 'show tabs as ^I' },
    unbuffered: { short: 'u', long: false, help: 'no effect: output is never held back' },
    showNonprinting: { short: 'v', help: 'show control characters with ^ and high bytes with M-' },
  },
  run(ctx, { options, operands, given }) {
    const { showAll, nonprintingAndEnds, nonprintingAndTabs } = options;
    const mark =
      given.some(({ name }) => name !== 'unbuffered') &&
      createMarker({
        ...options,
        ends: showAll || nonprintingAndEnds || options.showEnds,
        tabs: showAll || nonprintingAndTabs || options.showTabs,
        nonprinting: showAll || nonprintingAndEnds || nonprintingAndTabs || options.showNonprinting,
      });
    return eachInput(ctx, operands, async (input, path) => {
      if (feedsItself(ctx, input)) {
        ctx.warn(`${quoteNameIfNeeded(path)}: input file is output file`);
        return 1;
      }
      for (let chunk; (chunk = await input.readBytes()); ) await ctx.stdout.send(mark ? mark(chunk) : chunk);
    });
  },
});
