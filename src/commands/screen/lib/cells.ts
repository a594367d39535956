// Turns text into what a row of the screen shows. No control character gets through, so no file can drive the terminal.
import { charWidth } from '../../../text/width.js';

export interface Cell {
  text: string;
  width: number;
  /** Its offset in the text, not counting colour sequences. */
  at: number;
  /** The SGR sequences in force. */
  style: string;
  reversed: boolean;
}

export interface CellOptions {
  /** Obey colour sequences, and drop the other escape sequences. */
  colors?: boolean;
  tabSize?: number;
}

export const [PLAIN, BOLD, REVERSE] = ['\x1b[0m', '\x1b[1m', '\x1b[7m'];
const SEQUENCE = String.raw`\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|\(B)`;
const [SEQUENCE_HERE, EVERY_SEQUENCE] = [new RegExp(SEQUENCE, 'y'), new RegExp(SEQUENCE, 'g')];
// Text that never resets its colours would otherwise pile them up.
const LONGEST_STYLE = 120;

export const withoutSequences = (text: string): string => text.replace(EVERY_SEQUENCE, '');

function restyled(style: string, sequence: string): string {
  if (!/^\x1b\[[\d;:]*m$/.test(sequence)) return style;
  if (/^..0*m/.test(sequence)) return '';
  const joined = style + sequence;
  return /^..0+;/.test(sequence) ? sequence : joined.slice(joined.indexOf('\x1b', joined.length - LONGEST_STYLE));
}

/** How a control character or a byte that is not UTF-8 is shown. */
function standIn(code: number): string | undefined {
  if (code < 0x20 || code === 0x7f) return `^${String.fromCharCode(code ^ 0x40)}`;
  const isRaw = (code >= 0x80 && code < 0xa0) || (code >= 0xd800 && code < 0xe000);
  return isRaw ? `<${(code & 0xff).toString(16).toUpperCase()}>` : undefined;
}

export function* cellsOf(text: string, { colors = false, tabSize = 8 }: CellOptions = {}): Generator<Cell> {
  let [style, column, at] = ['', 0, 0];
  for (let index = 0; index < text.length; ) {
    const code = text.codePointAt(index) as number;
    SEQUENCE_HERE.lastIndex = index;
    const sequence = colors && code === 0x1b ? SEQUENCE_HERE.exec(text)?.[0] : undefined;
    const source = sequence ?? String.fromCodePoint(code);
    index += source.length;
    if (sequence) {
      style = restyled(style, sequence);
      continue;
    }
    const substitute = code === 9 ? ' '.repeat(tabSize - (column % tabSize)) : standIn(code);
    const width = substitute?.length ?? charWidth(code);
    // A zero-width character with nothing before it would take a cell of its own.
    if (width > 0 || column > 0)
      for (const shown of substitute ?? [source])
        yield { text: shown, width: substitute ? 1 : width, at, style, reversed: !!substitute && code !== 9 };
    column += width;
    at += source.length;
  }
}

/** The column at which the character at `offset` starts. */
export function columnOf(text: string, offset: number, options?: CellOptions): number {
  let column = 0;
  for (const { width } of cellsOf(text.slice(0, offset), options)) column += width;
  return column;
}

/** The cells in `width` columns from column `from`. Half of a wide character is a space. */
export function clip(cells: Iterable<Cell>, from: number, width: number): Cell[] {
  const kept: Cell[] = [];
  let column = 0;
  for (const cell of cells) {
    const end = column + cell.width;
    if (end > from + width) break;
    if (end > from) kept.push(column < from ? { ...cell, text: ' ', width: 1 } : cell);
    column = end;
  }
  return kept;
}

/** There is always a first row, even for no cells. */
export function* wrap(cells: Iterable<Cell>, width: number): Generator<Cell[]> {
  let [row, used]: [Cell[], number] = [[], 0];
  for (const cell of cells) {
    if (used + cell.width > width && used > 0) {
      yield row;
      [row, used] = [[], 0];
    }
    row.push(cell);
    used += cell.width;
  }
  yield row;
}

export function paint(cells: Iterable<Cell>, isMarked?: (cell: Cell) => boolean): string {
  let [text, current] = ['', ''];
  for (const cell of cells) {
    const style = cell.reversed || isMarked?.(cell) ? cell.style + REVERSE : cell.style;
    text += style === current ? cell.text : (current && PLAIN) + style + cell.text;
    current = style;
  }
  return text + (current && PLAIN);
}

/** As much of `text` as fits, with no styles of its own. With `fill`, it takes the whole width. */
export function fit(text: string, width: number, fill = false): string {
  const cells = clip(cellsOf(text), 0, width);
  const spare = fill ? width - cells.reduce((used, cell) => used + cell.width, 0) : 0;
  return cells.map((cell) => cell.text).join('') + ' '.repeat(Math.max(0, spare));
}

export const inverse = (text: string): string => REVERSE + text + PLAIN;

const isZeroWidth = (code: number | undefined): boolean => code !== undefined && code >= 0xa0 && charWidth(code) === 0;

/** The offset after the character at `at` and the marks that combine with it. */
export function stepForward(text: string, at: number): number {
  let next = at;
  do next += (text.codePointAt(next) ?? 0) > 0xffff ? 2 : 1;
  while (text[at] !== '\n' && isZeroWidth(text.codePointAt(next)));
  return Math.min(next, text.length);
}

export function stepBack(text: string, at: number): number {
  let previous = at;
  do previous -= (text.codePointAt(previous - 2) ?? 0) > 0xffff ? 2 : 1;
  while (previous > 0 && text[previous - 1] !== '\n' && isZeroWidth(text.codePointAt(previous)));
  return Math.max(previous, 0);
}
