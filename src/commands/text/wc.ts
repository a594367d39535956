import type { Input } from '../../kernel/io/input.js';
import { decode, StreamDecoder } from '../../text/bytes.js';
import { quoteName } from '../../text/quote.js';
import { charWidth } from '../../text/width.js';
import { defineCommand } from '../define.js';
import { eachInput, fileOf } from '../inputs.js';
import type { ToolContext } from '../tool-context.js';
import { isByteLocale, splitBytes } from './lib/byte-locale.js';
import { namesFromFile } from './lib/names-from-file.js';

const COUNTS = ['lines', 'words', 'chars', 'bytes', 'maxLineLength'] as const;
type Count = (typeof COUNTS)[number];

const WIDE_SPACE = /[\u00a0\u1680\u2000-\u200a\u202f\u205f\u2060\u3000]/;
const UNPRINTABLE = /[\p{Cc}\p{Cn}\u2028\u2029]/u;
// The width of each column when an input's size cannot be known beforehand.
const STREAM_WIDTH = 7;

class Tally implements Record<Count, number> {
  lines = 0;
  words = 0;
  chars = 0;
  bytes = 0;
  maxLineLength = 0;
  #inWord = 0;
  #column = 0;

  addLines(chunk: Uint8Array): void {
    let lines = 0;
    for (let at = 0; at < chunk.length; at++) if (chunk[at] === 10) lines++;
    this.lines += lines;
  }

  /** The quick way for plain text. It counts nothing and returns false if there is any other byte. */
  addPlainWords(chunk: Uint8Array): boolean {
    let lines = 0;
    let words = 0;
    let inWord = this.#inWord;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte > 32) {
        if (byte > 126) return false;
        words += 1 - inWord;
        inWord = 1;
      } else if (byte === 32 || (byte >= 9 && byte <= 13)) {
        if (byte === 10) lines++;
        inWord = 0;
      }
    }
    this.lines += lines;
    this.words += words;
    this.chars += chunk.length;
    this.#inWord = inWord;
    return true;
  }

  // Characters that cannot be printed neither start nor end a word, and stray bytes are not characters.
  addText(text: string): void {
    for (let at = 0; at < text.length; at++) {
      const code = text.codePointAt(at) as number;
      if (code > 0xffff) at++;
      else if (code >= 0xdc80 && code <= 0xdcff) continue;
      this.chars++;
      if (code >= 9 && code <= 13) {
        if (code === 10) this.lines++;
        if (code !== 11) this.#column = code === 9 ? this.#column + 8 - (this.#column % 8) : 0;
        this.#inWord = 0;
      } else if (code < 127 ? code >= 32 : !UNPRINTABLE.test(String.fromCodePoint(code))) {
        const inWord = code === 32 || (code > 127 && WIDE_SPACE.test(text[at])) ? 0 : 1;
        if (inWord > this.#inWord) this.words++;
        this.#inWord = inWord;
        this.#column += charWidth(code);
      }
      if (this.#column > this.maxLineLength) this.maxLineLength = this.#column;
    }
  }
}

async function count(input: Input, tally: Tally, wanted: readonly Count[], inBytes: boolean): Promise<void> {
  const needsWidths = wanted.includes('maxLineLength');
  const needsText = needsWidths || wanted.includes('words') || wanted.includes('chars');
  const decoder = new StreamDecoder();
  for (let chunk; (chunk = await input.readBytes()); ) {
    tally.bytes += chunk.length;
    if (!needsText) {
      if (wanted.includes('lines')) tally.addLines(chunk);
    } else if (!needsWidths && tally.addPlainWords(chunk)) decoder.flush();
    else tally.addText(inBytes ? splitBytes(decode(chunk)) : decoder.push(chunk));
  }
  if (inBytes) tally.chars = tally.bytes;
}

async function columnWidth(ctx: ToolContext, paths: readonly string[]): Promise<number> {
  let [streams, size] = [false, 0];
  for (const path of paths) {
    const stat = path === '-' ? fileOf(ctx.stdin).stat() : ctx.vfs.tryStat(path);
    if (stat?.type === 'file' && !stat.special) size += stat.size;
    else if (stat) streams = true;
    await ctx.tick();
  }
  return Math.max(String(size).length, streams ? STREAM_WIDTH : 1);
}

export default defineCommand({
  name: 'wc',
  summary: 'count lines, words and bytes',
  usage: '[OPTION]... [FILE]...',
  description: 'Counts are always in the order lines, words, characters, bytes, longest line.',
  options: {
    bytes: { short: 'c', help: 'count bytes' },
    chars: { short: 'm', help: 'count characters' },
    lines: { short: 'l', help: 'count newlines' },
    maxLineLength: { short: 'L', help: 'give the width of the widest line' },
    words: { short: 'w', help: 'count words' },
    files0From: { value: 'FILE', help: 'take NUL-terminated file names from FILE' },
    total: {
      value: 'WHEN',
      choices: ['auto', 'always', 'only', 'never'],
      default: 'auto',
      help: 'when to print the total: auto, always, only or never',
    },
  },
  async run(ctx, { options, operands }) {
    const paths = await namesFromFile(ctx, options.files0From, operands);
    if (options.files0From !== undefined && paths.length === 0) return 0;
    const chosen = COUNTS.filter((name) => options[name]);
    const wanted: readonly Count[] = chosen.length > 0 ? chosen : ['lines', 'words', 'bytes'];
    const unaligned =
      (wanted.length === 1 && paths.length <= 1) || options.total === 'only' || options.files0From === '-';
    const width = unaligned ? 1 : await columnWidth(ctx, paths.length > 0 ? paths : ['-']);
    const print = (tally: Tally, name?: string): void => {
      const label = name === undefined ? '' : ` ${name.includes('\n') ? quoteName(name) : name}`;
      ctx.stdout.write(`${wanted.map((kind) => String(tally[kind]).padStart(width)).join(' ')}${label}\n`);
    };
    const total = new Tally();
    const status = await eachInput(ctx, paths, async (input, path) => {
      const tally = new Tally();
      let failed = 0;
      try {
        await count(input, tally, wanted, isByteLocale(ctx.env));
      } catch (error) {
        failed = ctx.report(path, error);
      }
      for (const kind of COUNTS) {
        total[kind] = kind === 'maxLineLength' ? Math.max(total[kind], tally[kind]) : total[kind] + tally[kind];
      }
      if (options.total !== 'only') print(tally, paths.length > 0 ? path : undefined);
      return failed;
    });
    if (options.total === 'only') print(total);
    else if (options.total === 'always' || (options.total === 'auto' && paths.length > 1)) print(total, 'total');
    return status;
  },
});
