import type { Tty } from '../../kernel/io/tty.js';
import { type Cell, cellsOf, type Frame, place, type Style } from './layout.js';

const STYLE_ON: Record<Style, string> = { plain: '', dim: '\x1b[2m', inverse: '\x1b[7m' };
// Each style has its own end, so that a colour which the prompt leaves on stays on.
const STYLE_OFF: Record<Style, string> = { plain: '', dim: '\x1b[22m', inverse: '\x1b[27m' };
const ERASE_BELOW = '\x1b[J';

type Point = Pick<Cell, 'row' | 'column'>;
const ORIGIN: Point = { row: 0, column: 0 };

function move(from: Point, to: Point): string {
  const rows = to.row - from.row;
  const vertical = rows === 0 ? '' : `\x1b[${Math.abs(rows)}${rows < 0 ? 'A' : 'B'}`;
  return vertical + (to.column === from.column ? '' : `\x1b[${to.column + 1}G`);
}

function render(cells: readonly Cell[]): string {
  let style: Style = 'plain';
  let output = '';
  for (const cell of cells) {
    if (cell.style !== style) output += STYLE_OFF[style] + STYLE_ON[cell.style];
    style = cell.style;
    // A terminal wraps only when something is printed past the margin.
    if (cell.wrapped && (cell.text === '' || cell.text === '\n')) output += ' \r';
    output += cell.text;
  }
  return output;
}

/** Keeps the screen like the latest frame, redrawing only from the first cell that differs. */
export class Display {
  readonly #tty: Tty;
  #cells: Cell[] = [];
  #cursor = 0;
  #columns = 0;
  /** The first row that is shown, of a frame that is taller than the screen. */
  #top = 0;

  constructor(tty: Tty) {
    this.#tty = tty;
  }

  draw(frame: Frame): void {
    this.#draw(frame, Math.max(1, this.#tty.rows - 1));
  }

  /** Draws the whole frame for good, and moves below it. */
  leave(frame: Frame): void {
    this.#draw({ ...frame, cursor: frame.text.length }, Infinity);
    if (!this.#cells[this.#cursor].wrapped) this.#tty.paint('\n');
    else this.#tty.paint('\x1b[K');
    this.#cells = [];
  }

  erase(): void {
    if (this.#cells.length === 0) return;
    this.#tty.paint(`\r${move({ row: this.#cursorRow(), column: 0 }, ORIGIN)}${ERASE_BELOW}`);
    this.#cells = [];
  }

  clearScreen(): void {
    this.#tty.paint('\x1b[H\x1b[2J');
    this.#cells = [];
  }

  #draw(frame: Frame, height: number): void {
    const tty = this.#tty;
    if (tty.columns !== this.#columns) this.erase();
    this.#columns = tty.columns;
    const old = this.#cells;
    if (old.length === 0) tty.startLine();
    const { cells, cursor } = this.#visiblePart(cellsOf(frame), height);
    const end = cells.length - 1;
    let first = cells.findIndex(({ text, style }, index) => text !== old[index]?.text || style !== old[index].style);
    let output = '';
    let at = old[this.#cursor] ?? ORIGIN;
    if (first >= 0) {
      const stale = first < old.length - 1;
      // Starting before a wrap lets the terminal see that the rows are one line, for copying and resizing.
      const continues = (cell: Cell | undefined): boolean => !!cell && (cell.joined || cell.wrapped);
      while (first > 0 && (continues(cells[first]) || continues(old[first]))) first--;
      output = move(at, cells[first]) + (stale ? ERASE_BELOW : '') + render(cells.slice(first));
      at = cells[end];
    }
    tty.paint(output + move(at, cells[cursor]));
    this.#cells = cells;
    this.#cursor = cursor;
  }

  /** The cursor cannot go back above the screen's top, so a tall frame shows only the rows around it. */
  #visiblePart(whole: ReturnType<typeof cellsOf>, height: number): ReturnType<typeof cellsOf> {
    const { cells, cursor } = whole;
    place(cells, this.#columns);
    const end = cells[cells.length - 1];
    if (end.row < height) return whole;
    const { row } = cells[cursor];
    const top = (this.#top = Math.max(row - height + 1, Math.min(this.#top, row, end.row - height + 1)));
    const start = cells.findIndex((cell) => cell.row >= top);
    const visible = [...cells.slice(start, -1).filter((cell) => cell.row < top + height), end];
    place(visible, this.#columns);
    return { cells: visible, cursor: cursor - start };
  }

  /** The cursor's row now, which a change of width may have moved. */
  #cursorRow(): number {
    const cells = this.#cells;
    const { columns, reflowsCursorLine } = this.#tty;
    const cursor = cells[this.#cursor];
    const lineStart = cells[cells.findLastIndex(({ text }, index) => index < this.#cursor && text === '\n') + 1];
    const rowsIntoLine = cursor.row - lineStart.row;
    if (columns === this.#columns) return cursor.row;
    // To the terminal a newline takes no room.
    const reflowed = cells.map((cell) => ({ ...cell, width: cell.text === '\n' ? Number(cell.wrapped) : cell.width }));
    place(reflowed, columns);
    return reflowsCursorLine ? reflowed[this.#cursor].row : reflowed[cells.indexOf(lineStart)].row + rowsIntoLine;
  }
}
