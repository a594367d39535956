import type { Input } from '../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../kernel/io/open-file.js';
import { quoteName } from '../../text/quote.js';
import { compileRegex } from '../../text/regex/index.js';
import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';
import type { ToolContext } from '../tool-context.js';
import { ByteBuilder, wordsOf } from './lib/byte-builder.js';
import { ByteStringWriter, textToByteString, toByteString } from './lib/byte-strings.js';
import { type Block, measureLines } from './lib/line-table.js';
import { runSteps } from './lib/steps.js';

/** Finds the separator that starts last among those that end by `limit`. */
type Finder = (text: string, limit: number) => Generator<void, [start: number, end: number] | undefined>;

/** The syntax is Emacs's: basic, but with + and ? as operators, and [^x] matches a newline. The text is a byte string. */
function patternFinder(pattern: string): Finder {
  const basic = pattern.replace(/\[\^?\]?[^\]]*\]|\\[^]|[+?]/g, (part) => {
    if (part.startsWith('[^') && !part.includes('\n')) return `\\(${part}\\|\n\\)`;
    return /^\\?[+?]$/.test(part) ? (part[1] ?? `\\${part}`) : part;
  });
  const regex = compileRegex(basic, { syntax: 'basic', multiline: true });
  return function* (text, limit) {
    const head = text.slice(0, limit);
    for (let start = limit - 1; start >= 0; start--) {
      const match = regex.exec(head, start);
      if (match?.start === start) return [start, match.end];
      yield;
    }
    return undefined;
  };
}

function copyReversed({ bytes, ends }: Block, out: ByteBuilder): void {
  const source = { bytes, words: wordsOf(bytes) };
  for (let line = ends.length - 1; line >= 0; line--) {
    out.copyFrom(source, line > 0 ? ends[line - 1] : 0, Math.min(ends[line], bytes.length));
  }
}

/** For records that end in one byte. It goes back through the input a block of whole records at a time. */
async function reverseLines(ctx: ToolContext, input: Input, separator: string): Promise<void> {
  const bytes = await input.readAllBytes();
  const out = new ByteBuilder();
  for (let end = bytes.length, start; end > 0; end = start) {
    start = end > CHUNK_BYTES ? bytes.lastIndexOf(separator.charCodeAt(0), end - CHUNK_BYTES) + 1 : 0;
    copyReversed(measureLines(bytes.subarray(start, end), separator), out);
    await out.sendTo(ctx.stdout);
  }
}

export default defineCommand({
  name: 'tac',
  summary: 'print files with their lines in reverse order',
  usage: '[OPTION]... [FILE]...',
  options: {
    before: { short: 'b', help: 'the separator starts a record rather than ends it' },
    regex: { short: 'r', help: 'the separator is a regular expression' },
    separator: { short: 's', value: 'STRING', default: '\n', help: 'separate records with STRING, not newline' },
  },
  run(ctx, { options, operands }) {
    const separator = textToByteString(options.separator || '\0');
    const writer = new ByteStringWriter(ctx.stdout);
    const find = options.regex ? patternFinder(separator) : undefined;
    async function reverse(text: string): Promise<void> {
      let end = text.length;
      for (let limit = end; limit > 0; ) {
        const at = find || limit < separator.length ? -1 : text.lastIndexOf(separator, limit - separator.length);
        const found = find ? await runSteps(ctx, find(text, limit)) : at >= 0 && [at, at + separator.length];
        if (!found) break;
        const start = found[options.before ? 0 : 1];
        [limit] = found;
        writer.write(text.slice(start, end));
        end = start;
        if (writer.full) await writer.flush();
      }
      writer.write(text.slice(0, end));
      await writer.flush();
    }
    const visit = async (input: Input): Promise<void> =>
      separator.length === 1 && !find && !options.before
        ? reverseLines(ctx, input, separator)
        : reverse(toByteString(await input.readAllBytes()));
    return eachInput(ctx, operands, visit, {
      cannotOpen: (path) => `failed to open ${quoteName(path)} for reading`,
      cannotRead: (path) => `${path}: read error`,
    });
  },
});
