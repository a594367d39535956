import type { Input } from '../../kernel/io/input.js';
import { StreamDecoder } from '../../text/bytes.js';
import { quoteName } from '../../text/quote.js';
import { charWidth } from '../../text/width.js';
import { defineCommand } from '../define.js';
import { eachInput, fileOf } from '../inputs.js';
import type { ToolContext } from '../tool-context.js';
import { isByteLocale } from './lib/byte-locale.js';
import { toByteString } from './lib/byte-strings.js';
import { countByte } from './lib/count-byte.js';
import { namesFromFile } from './lib/names-from-file.js';

const COUNTS = ['lines', 'words', 'chars', 'bytes', 'maxLineLength'] as const;
type Count = (typeof COUNTS)[number];

/** What a character does to a word. The values let a count be kept without a branch. */
const [SPACE, PRINTABLE, IGNORED] = [0, 1, 2];
const UNKNOWN = 3;
const WIDE_SPACE = /[\u00a0\u1680\u2000-\u200a\u202f\u205f\u2060\u3000]/;
const UNPRINTABLE = /[\p{Cc}\p{Cn}\u2028\u2029]/u;
// The width of each column when an input's size cannot be known beforehand.
const STREAM_WIDTH = 7;

function kindOf(code: number): number {
  if (code < 0x80)
    return code === 32 || (code >= 9 && code <= 13) ? SPACE : code > 32 && code < 127 ? PRINTABLE : IGNORED;
  const char = String.fromCodePoint(code);
  return UNPRINTABLE.test(char) || !char.isWellFormed() ? IGNORED : WIDE_SPACE.test(char) ? SPACE : PRINTABLE;
}

const BYTE_KINDS = new Uint8Array(0x100).map((_, byte) => (byte < 0x80 ? kindOf(byte) : IGNORED));
let characterKinds: Uint8Array | undefined;

/** Stray bytes are not characters, and a pair of units is one. */
function countCharacters(text: string): number {
  let count = text.length;
  if (!/[\udc00-\udfff]/.test(text)) return count;
  for (let at = 0; at < text.length; at++) if ((text.charCodeAt(at) & 0xfc00) === 0xdc00) count--;
  return count;
}

class Tally implements Record<Count, number> {
  lines = 0;
  words = 0;
  chars = 0;
  bytes = 0;
  maxLineLength = 0;
  #inWord = 0;
  #column = 0;

  /** In the C locale, a byte beyond ASCII cannot be printed. */
  addByteWords(chunk: Uint8Array): void {
    let words = 0;
    let inWord = this.#inWord;
    for (let at = 0; at < chunk.length; at++) {
      const kind = BYTE_KINDS[chunk[at]];
      if (kind === IGNORED) continue;
      words += kind & ~inWord;
      inWord = kind;
    }
    this.words += words;
    this.#inWord = inWord;
  }

  // Characters that cannot be printed neither start nor end a word.
  addWords(text: string): void {
    const kinds = (characterKinds ??= new Uint8Array(0x20000).fill(UNKNOWN));
    let words = 0;
    let inWord = this.#inWord;
    for (let at = 0; at < text.length; at++) {
      let code = text.charCodeAt(at);
      if (code >= 0xd800 && code < 0xdc00) code = text.codePointAt(at++) as number;
      let kind = code < kinds.length ? kinds[code] : kindOf(code);
      if (kind === UNKNOWN) kind = kinds[code] = kindOf(code);
      if (kind === IGNORED) continue;
      words += kind & ~inWord;
      inWord = kind;
    }
    this.words += words;
    this.#inWord = inWord;
  }

  addWidths(text: string, inBytes: boolean): void {
    for (let at = 0; at < text.length; at++) {
      const code = text.codePointAt(at) as number;
      if (code > 0xffff) at++;
      if (code >= 32 && code < 127) this.#column++;
      else if (code === 9) this.#column += 8 - (this.#column % 8);
      else if (code === 10 || code === 12 || code === 13) this.#column = 0;
      else if (code > 127 && !inBytes && kindOf(code) !== IGNORED) this.#column += charWidth(code);
      if (this.#column > this.maxLineLength) this.maxLineLength = this.#column;
    }
  }
}

async function count(input: Input, tally: Tally, wanted: readonly Count[], inBytes: boolean): Promise<void> {
  const [lines, words, chars, , widths] = COUNTS.map((name) => wanted.includes(name));
  const decoder = new StreamDecoder();
  for (let chunk; (chunk = await input.readBytes()); ) {
    tally.bytes += chunk.length;
    if (lines) tally.lines += countByte(chunk, 10);
    if (inBytes) {
      tally.chars += chunk.length;
      if (words) tally.addByteWords(chunk);
      if (widths) tally.addWidths(toByteString(chunk), true);
    } else if (words || chars || widths) {
      const text = decoder.push(chunk);
      if (chars) tally.chars += countCharacters(text);
      if (words) tally.addWords(text);
      if (widths) tally.addWidths(text, false);
    }
  }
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
