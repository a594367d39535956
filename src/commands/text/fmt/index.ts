import { LimitError } from '../../../kernel/limits.js';
import { quoteName } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import type { OptionValues } from '../../options.js';
import { requireCount } from '../../sizes.js';
import type { ToolContext } from '../../tool-context.js';
import { bareNumberMeans } from '../lib/bare-number.js';
import { ByteStringWriter, readByteLines, textToByteString } from '../lib/byte-strings.js';
import { runSteps } from '../lib/steps.js';
import { columnAfterBlanks, tabsBetween } from '../lib/tabs.js';
import { chooseBreaks, hasFullStop, type Word, WORDS_PER_STEP } from './breaks.js';

const OPTIONS = {
  crownMargin: { short: 'c', help: "keep the indents of a paragraph's first two lines" },
  prefix: { short: 'p', value: 'STRING', default: '', help: 'refill only lines that start with STRING, and keep it' },
  splitOnly: { short: 's', help: 'split long lines, but join none' },
  taggedParagraph: { short: 't', help: 'as -c, but the first line must be indented differently' },
  uniformSpacing: { short: 'u', help: 'put one space between words and two after a sentence' },
  width: { short: 'w', value: 'N', help: 'make lines narrower than N, not 75' },
  goal: { short: 'g', value: 'N', help: 'aim for N columns, not 93% of the width' },
} as const;
const WIDEST = 2500;
const GOAL_SHARE = 0.935;
const TAG_INDENT = 3;
const WORD_BYTES = 112;

interface Paragraph {
  readonly words: Word[];
  /** The column of the prefix. */
  readonly margin: number;
  /** The column of the text in each line. */
  readonly indents: number[];
}

const isSpace = (code: number): boolean => code === 32 || (code >= 9 && code <= 13);

function parseWidth(text: string, most: number): number {
  const width = requireCount(text, 'width');
  if (width > most) throw new CommandError(`invalid width: ‘${text}’: Numerical result out of range`);
  return width;
}

/** Refills one input. */
class Filler {
  readonly writer: ByteStringWriter;
  readonly #ctx: ToolContext;
  readonly #options: OptionValues<typeof OPTIONS>;
  readonly #size: { width: number; goal: number };
  readonly #prefix: string;
  #paragraph: Paragraph | undefined;
  /** Once the input has had a tab, the output has them too. */
  #usesTabs = false;
  #indent = 0;

  constructor(ctx: ToolContext, options: OptionValues<typeof OPTIONS>, size: { width: number; goal: number }) {
    this.writer = new ByteStringWriter(ctx.stdout);
    this.#ctx = ctx;
    this.#options = options;
    this.#size = size;
    this.#prefix = textToByteString(options.prefix.trim());
  }

  async add(line: string): Promise<void> {
    const prefix = this.#prefix;
    const lead = prefix ? (/^[ \t]*/.exec(line) as RegExpExecArray)[0] : '';
    const margin = this.#skip(0, lead);
    const hasPrefix = line.startsWith(prefix, lead.length) && margin >= this.#options.prefix.search(/[^ ]|$/);
    const rest = line.slice(lead.length + (hasPrefix ? prefix.length : 0));
    const start = rest.search(/[^ \t]|$/);
    const indent = this.#skip(margin + prefix.length, rest.slice(0, start));
    if (!hasPrefix || start === rest.length || indent < margin + this.#options.prefix.trimStart().length) {
      await this.finish();
      const kept = hasPrefix && start === rest.length ? prefix : line.slice(lead.length);
      return this.writer.write(`${kept && this.#blanks(0, margin)}${kept}\n`);
    }
    if (!this.#continues(margin, indent)) await this.finish();
    this.#paragraph ??= { words: [], margin, indents: [] };
    this.#paragraph.indents.push(indent);
    await runSteps(this.#ctx, this.#readWords(rest.slice(start), indent, this.#paragraph.words));
  }

  async finish(): Promise<void> {
    if (!this.#paragraph) return;
    const { words, margin, indents } = this.#paragraph;
    const [firstIndent] = indents;
    const { taggedParagraph, crownMargin, splitOnly } = this.#options;
    this.#paragraph = undefined;
    if (indents.length > 1 || !taggedParagraph || crownMargin || splitOnly) this.#indent = indents[1] ?? firstIndent;
    else if (this.#indent === firstIndent) this.#indent = firstIndent === 0 ? TAG_INDENT : 0;
    const ends = await runSteps(this.#ctx, chooseBreaks(words, { ...this.#size, firstIndent, indent: this.#indent }));
    for (let start = 0; start < words.length; start = ends[start]) {
      let column = start === 0 ? firstIndent : this.#indent;
      let line = this.#blanks(0, margin) + this.#prefix + this.#blanks(margin + this.#prefix.length, column);
      for (const { text, gap } of words.slice(start, ends[start] - 1)) {
        line += text + this.#blanks((column += text.length), (column += gap));
      }
      this.writer.write(`${line}${words[ends[start] - 1].text}\n`);
      if (this.writer.full) await this.writer.flush();
    }
    this.#ctx.memory.hold(0);
  }

  #continues(margin: number, indent: number): boolean {
    const { splitOnly, crownMargin, taggedParagraph } = this.#options;
    if (splitOnly || this.#paragraph?.margin !== margin) return false;
    const { indents } = this.#paragraph;
    if (indents.length > 1) return indent === indents[1];
    return crownMargin || (indent === indents[0]) !== taggedParagraph;
  }

  *#readWords(line: string, indent: number, words: Word[]): Generator<void> {
    const { limits, memory } = this.#ctx;
    let column = indent;
    for (let start = 0, next; start < line.length; start = next) {
      let end = start + 1;
      while (end < line.length && !isSpace(line.charCodeAt(end))) end++;
      for (next = end; next < line.length && (line[next] === ' ' || line[next] === '\t'); ) next++;
      const text = line.slice(start, end);
      const gap = this.#skip((column += text.length), line.slice(end, next)) - column;
      const isLast = next === line.length;
      const endsSentence = hasFullStop(text) && (isLast || gap > 1);
      words.push({ text, endsSentence, gap: isLast || this.#options.uniformSpacing ? (endsSentence ? 2 : 1) : gap });
      column += gap;
      memory.take(WORD_BYTES + next - start);
      if (words.length > limits.arrayLength) throw new LimitError(limits, 'arrayLength');
      if (words.length % WORDS_PER_STEP === 0) yield;
    }
  }

  #skip(column: number, blanks: string): number {
    if (blanks === ' ') return column + 1;
    this.#usesTabs ||= blanks.includes('\t');
    return columnAfterBlanks(column, blanks);
  }

  #blanks(from: number, to: number): string {
    if (to === from + 1) return ' ';
    return this.#usesTabs && from + 1 < to - (to % 8) ? tabsBetween(from, to) : ' '.repeat(Math.max(0, to - from));
  }
}

export default defineCommand({
  name: 'fmt',
  summary: 'refill paragraphs to a width',
  usage: '[-WIDTH] [OPTION]... [FILE]...',
  description: `Each byte takes a column, as in GNU fmt. A paragraph of any length is weighed as a whole, so one of more
than 1,000 words or 5,000 bytes may break in other places than there.`,
  options: OPTIONS,
  rewrite: bareNumberMeans('w', 'wgp'),
  run(ctx, { options, operands }) {
    const most = parseWidth(options.width ?? '75', WIDEST);
    const goal = options.goal === undefined ? Math.floor(most * GOAL_SHARE) : parseWidth(options.goal, most);
    const width = options.goal !== undefined && options.width === undefined ? goal + 10 : most;
    const wording = { cannotOpen: (path: string) => `cannot open ${quoteName(path)} for reading` };
    return eachInput(
      ctx,
      operands,
      async (input) => {
        const filler = new Filler(ctx, options, { width, goal });
        for (let lines; (lines = await readByteLines(input, '\n')); await filler.writer.flush()) {
          for (const line of lines) await filler.add(line);
        }
        await filler.finish();
        await filler.writer.flush();
      },
      wording,
    );
  },
});
