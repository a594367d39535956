import { strftime } from '../../../text/strftime.js';
import { displayWidth } from '../../../text/width.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import type { OptionValues } from '../../options.js';
import { requireCount } from '../../sizes.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { ByteStringWriter, textToByteString } from '../lib/byte-strings.js';
import { LineReader } from '../lib/line-reader.js';
import { deal, expandTabs, formatRow, type Grid } from './page.js';

const OPTIONS = {
  pages: { value: 'FIRST[:LAST]', default: '1', help: 'print only these pages; also +FIRST[:LAST]' },
  columns: { value: 'N', help: 'print in N columns; also -N' },
  across: { short: 'a', help: 'fill rows rather than columns' },
  doubleSpace: { short: 'd', help: 'put an empty line after each' },
  dateFormat: { short: 'D', value: 'FORMAT', default: '%Y-%m-%d %H:%M', help: "the header's date" },
  formFeed: { short: 'Ff', help: 'end pages with a form feed, not empty lines' },
  header: { short: 'h', value: 'TEXT', help: "put TEXT in the header, not the file's name" },
  joinLines: { short: 'J', help: 'neither cut columns nor line them up' },
  length: { short: 'l', value: 'N', default: '66', help: 'make pages N lines long; 10 or less implies -t' },
  merge: { short: 'm', help: 'print the files side by side' },
  numberLines: { short: 'n', value: 'SEP[DIGITS]', implied: '', help: 'number lines, with 5 digits and a tab' },
  firstLineNumber: { short: 'N', value: 'N', default: '1', help: 'start numbering at N' },
  indent: { short: 'o', value: 'N', default: '0', help: 'indent by N' },
  separator: { short: 's', value: 'CHAR', implied: '\t', help: 'part columns with CHAR; without -w, as -J' },
  sepString: { short: 'S', value: 'TEXT', implied: '', help: 'part columns with TEXT' },
  omitHeader: { short: 'tT', long: ['omit-header', 'omit-pagination'], help: 'print no header or footer' },
  width: { short: 'w', value: 'N', help: 'fit the columns into N, not 72' },
  pageWidth: { short: 'W', value: 'N', help: 'as -w, and cut even a single column' },
} as const;
type Options = OptionValues<typeof OPTIONS>;

/** Lines in the header, and in the footer. */
const EDGE = 5;
const LARGEST_SETTING = 1e6;

function setting(text: string, what: string, least = 1): number {
  const value = requireCount(text, what, least);
  if (value > LARGEST_SETTING) throw new CommandError(`invalid ${what}: ‘${text}’: Numerical result out of range`);
  return value;
}

/** Prints one file, or several side by side. */
async function paginate(ctx: ToolContext, options: Options, readers: LineReader[], path: string): Promise<void> {
  const { merge, doubleSpace, numberLines } = options;
  const columns = merge ? readers.length : setting(options.columns ?? '1', 'number of columns');
  const length = setting(options.length, 'number of lines');
  const pageWidth = setting(options.pageWidth ?? options.width ?? '72', 'number of characters');
  const [firstPage, lastPage = Infinity] = options.pages.split(':').map((page) => setting(page, 'page range'));
  const isFramed = !options.omitHeader && length > 2 * EDGE;
  const height = isFramed ? length - 2 * EDGE : length;
  const rowCount = doubleSpace ? Math.max(1, height >> 1) : height;

  const [, mark = '\t', digitsText] = /^(\D)?(.*)$/s.exec(numberLines ?? '') as RegExpExecArray;
  const digits = setting(digitsText || '5', 'number of digits');
  let number = requireCount(options.firstLineNumber, 'starting line number', -Infinity);
  const label = (): string => (numberLines === undefined ? '' : `${number++}`.padStart(digits).slice(-digits) + mark);
  const isLoose = options.joinLines || (options.separator !== undefined && !options.width && !options.pageWidth);
  const chosen = options.sepString ?? options.separator ?? (isLoose ? '\t' : ' ');
  const separator = !isLoose && chosen === '\t' ? ' ' : textToByteString(chosen);
  const labelWidth = merge && numberLines !== undefined ? expandTabs(' '.repeat(digits) + mark).length : 0;
  const room = Math.floor((pageWidth - labelWidth - (columns - 1) * separator.length) / columns);
  if (room < 1) throw new CommandError('page width too narrow');
  const width = isLoose || (columns === 1 && !options.pageWidth) ? Infinity : room;
  const grid: Grid = {
    columns,
    width,
    separator,
    margin: setting(options.indent, 'line offset', 0),
    across: options.across,
  };

  const time = path === '-' ? Date.now() : ctx.vfs.stat(path).mtime;
  const [date, title] = [strftime(options.dateFormat, time, ctx.env.TZ), options.header ?? (path === '-' ? '' : path)];
  const header = (page: string): string => {
    const spare = Math.max(0, pageWidth - displayWidth(date + title + page));
    const [margin, left, right] = [grid.margin, spare >> 1 || 1, spare - (spare >> 1) || 1].map((size) =>
      ' '.repeat(size),
    );
    return textToByteString(`${margin}\n\n${margin}${date}${left}${title}${right}${page}\n\n\n`);
  };

  const writer = new ByteStringWriter(ctx.stdout);
  async function readRows(): Promise<string[]> {
    const lines: string[] = [];
    while (lines.length < rowCount * (merge ? 1 : columns)) {
      const cells = [];
      for (const reader of readers) {
        cells.push(reader.next() || (await writer.flush().then(() => reader.refill())) ? reader.byteString : null);
      }
      if (cells.every((cell) => cell === null)) break;
      const texts = cells.map((cell) => cell ?? '');
      lines.push(merge ? formatRow(texts, grid, label()) : label() + texts[0]);
    }
    return merge ? lines : deal(lines, grid).map((cells) => formatRow(cells, grid));
  }
  for (let page = 1, rows; page <= lastPage && (rows = await readRows()).length > 0; page++) {
    if (page < firstPage) continue;
    const body = rows.map((row) => row + (doubleSpace ? '\n\n' : '\n')).join('');
    const footer = options.formFeed
      ? '\f'
      : '\n'.repeat(Math.max(0, (doubleSpace ? 2 * (rowCount - rows.length) : height - rows.length) + EDGE));
    writer.write(isFramed ? header(`Page ${page}`) + body + footer : body);
    await writer.flush();
  }
}

export default defineCommand({
  name: 'pr',
  summary: 'lay files out in pages and columns',
  usage: '[OPTION]... [FILE]...',
  description:
    'Each byte takes a column, and a form feed in the input is text like any other. Columns fall where GNU pr puts them, but not always by the same mix of tabs and spaces.',
  options: OPTIONS,
  rewrite(args) {
    const dashes = args.indexOf('--');
    return args.flatMap((arg, index) => {
      if (/^-[a-zA-Z]*[DhlNowW]$/.test(args[index - 1]) || (dashes >= 0 && index > dashes)) return arg;
      if (/^\+\d/.test(arg)) return `--pages=${arg.slice(1)}`;
      const [, before, count, after] = /^-([adfFJmtT]*)(\d+)(.*)$/s.exec(arg) ?? [];
      return count ? [`--columns=${count}`, ...(before + after ? [`-${before}${after}`] : [])] : arg;
    });
  },
  refused: '-c --show-control-chars -e --expand-tabs -i --output-tabs -r --no-file-warnings -v --show-nonprinting',
  run(ctx, { options, operands }) {
    if (!options.merge)
      return eachInput(ctx, operands, (input, path) => paginate(ctx, options, [new LineReader(input, '\n')], path));
    if (options.columns || options.across) throw new CommandError('cannot specify columns when printing in parallel');
    const inputs = (operands.length > 0 ? operands : ['-']).map((path) => orFail(path, () => ctx.openInput(path)));
    return paginate(
      ctx,
      options,
      inputs.map((input) => new LineReader(input, '\n')),
      '-',
    );
  },
});
