import { formatInteger, parseFormat } from '../../text/format.js';
import { quoteName } from '../../text/quote.js';
import { compileRegex, type Regex } from '../../text/regex/index.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { replaceFile } from '../replace-file.js';
import { requireCount } from '../sizes.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { byteStringToText, fromByteString, toByteString } from './lib/byte-strings.js';
import { splitLines } from './lib/split-lines.js';

interface Cut {
  readonly text: string;
  readonly regex?: Regex;
  /** A line number, or the offset from a match. */
  readonly number: number;
  repeats: number;
}

function parseCuts(words: string[]): Cut[] {
  const cuts: Cut[] = [];
  let lastLine = 0;
  for (const text of words) {
    const [, count] = /^\{(\d+|\*)\}$/.exec(text) ?? [];
    const [, , pattern, offset] = /^([/%])(.*)\1([-+]?\d+)?$/s.exec(text) ?? [];
    if (count && cuts.length > 0) cuts[cuts.length - 1].repeats = count === '*' ? Infinity : Number(count);
    else if (pattern !== undefined)
      cuts.push({ text, regex: compileRegex(pattern, { syntax: 'basic' }), number: Number(offset ?? 0), repeats: 0 });
    else if (!/^\d+$/.test(text)) throw new CommandError(`‘${text}’: invalid pattern`);
    else if (Number(text) === 0) throw new CommandError(`${text}: line number must be greater than zero`);
    else if (Number(text) < lastLine)
      throw new CommandError(`line number ‘${text}’ is smaller than preceding line number, ${lastLine}`);
    else cuts.push({ text, number: (lastLine = Number(text)), repeats: 0 });
  }
  return cuts;
}

function suffixMaker(format: string): (index: number) => string {
  const pieces = parseFormat(format);
  const [spec, extra] = pieces.filter((piece) => typeof piece !== 'string');
  if (!spec || extra || !/^[diouxX]$/.test(spec.conversion))
    throw new CommandError('the suffix must have one % conversion, of an integer');
  return (index) => pieces.map((piece) => (typeof piece === 'string' ? piece : formatInteger(piece, index))).join('');
}

async function* pieces(ctx: ToolContext, lines: string[], cuts: Cut[], dropsMatch: boolean): AsyncGenerator<string[]> {
  let [start, searched] = [0, 0];
  for (const { text, regex, number, repeats } of cuts) {
    const keeps = text[0] !== '%';
    for (let turn = 0; turn <= repeats; turn++) {
      let end = number * (turn + 1) - 1;
      if (regex) {
        let at = Math.max(start, searched);
        for (; at < lines.length && !regex.test(byteStringToText(lines[at]).replace(/\n$/, '')); at++) await ctx.tick();
        end = at < lines.length ? at + number : Infinity;
        searched = Math.max(at, end) + 1;
      } else end = Math.max(end, start);
      if (keeps) yield lines.slice(start, Math.max(start, end));
      if (end === Infinity && repeats === Infinity) return;
      if (end < start || end > lines.length - (regex ? 0 : 1)) {
        const problem = end === Infinity ? 'match not found' : 'line number out of range';
        throw new CommandError(`‘${text}’: ${problem}${turn > 0 ? ` on repetition ${turn}` : ''}`);
      }
      start = end + Number(dropsMatch);
    }
  }
  yield lines.slice(start);
}

export default defineCommand({
  name: 'csplit',
  summary: 'split a file at lines that match',
  usage: '[OPTION]... FILE PATTERN...',
  description: `It writes xx00, xx01 and so on, and prints their sizes. A PATTERN is a line number, /REGEX/[OFFSET] to cut
before a match, %REGEX%[OFFSET] to skip to one, or {N} or {*} to repeat the last. The input is read into memory.`,
  operands: { min: 2 },
  options: {
    suffixFormat: { short: 'b', value: 'FORMAT', help: 'number the files by FORMAT, not %02d' },
    prefix: { short: 'f', value: 'TEXT', default: 'xx', help: 'start the names with TEXT, not xx' },
    keepFiles: { short: 'k', help: 'keep the files after an error' },
    suppressMatched: { help: 'leave out the line at each cut' },
    digits: { short: 'n', value: 'N', default: '2', help: 'number the files with N digits' },
    quiet: { short: 'sq', long: ['quiet', 'silent'], help: 'print no sizes' },
    elideEmptyFiles: { short: 'z', help: 'make no empty files' },
  },
  async run(ctx, { options, operands: [source, ...patterns] }) {
    const suffixOf = suffixMaker(options.suffixFormat ?? `%0${requireCount(options.digits, 'number')}d`);
    const input = orFail(`cannot open ${quoteName(source)} for reading`, () => ctx.openInput(source));
    const cuts = parseCuts(patterns);
    const lines = splitLines(toByteString(await input.readAllBytes()), ctx);
    const made: string[] = [];
    if (!options.keepFiles)
      ctx.defer.onFailure(() => made.forEach((path) => ctx.vfs.unlink(path)), {
        label: 'remove the pieces',
        essential: true,
      });
    for await (const piece of pieces(ctx, lines, cuts, options.suppressMatched)) {
      if (piece.length === 0 && options.elideEmptyFiles) continue;
      const [path, bytes] = [options.prefix + suffixOf(made.length), fromByteString(piece.join(''))];
      await replaceFile(ctx, path, (output) => output.send(bytes));
      made.push(path);
      if (!options.quiet) await ctx.stdout.send(`${bytes.length}\n`);
    }
  },
});
