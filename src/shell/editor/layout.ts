// Works out where each character of a prompt and its line lands on a screen that wraps.
import { charWidth } from '../../text/width.js';

export type Style = 'plain' | 'dim' | 'inverse';

/** All that the editor shows. */
export interface Frame {
  prompt: string;
  /** Shown before each further line of `text`. */
  continuation: string;
  text: string;
  cursor: number;
  highlight?: readonly [from: number, to: number];
  /** What the text might go on with. */
  suggestion?: string;
  /** Lines below the text. */
  footer?: readonly string[];
}

export interface Cell {
  /** Empty for the cell that marks the end. */
  readonly text: string;
  readonly width: number;
  readonly style: Style;
  /** Drawing cannot begin here: it is an accent, or inside a prompt whose colours begin earlier. */
  readonly joined: boolean;
  row: number;
  column: number;
  /** It begins a row because the one before was full. */
  wrapped: boolean;
}

const TAB_STOP = 8;
// Marked text, CSI and OSC sequences, and then anything else a character at a time.
const PROMPT_PIECES = /\x01[^\x02]*\x02?|\x1b\[[ -?]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|\x1b[ -/]*[0-~]|[^]/gu;

const widthOf = (char: string): number => charWidth(char.codePointAt(0) as number);

class CellWriter {
  readonly cells: Cell[] = [];
  #lineWidth = 0;

  add(text: string, width: number, style: Style = 'plain', joined = width === 0): void {
    this.cells.push({ text, width, style, joined, row: 0, column: 0, wrapped: false });
    this.#lineWidth = text === '\n' ? 0 : this.#lineWidth + width;
  }

  addPrompt(prompt: string): void {
    (prompt.match(PROMPT_PIECES) ?? []).forEach((piece, index) => {
      if (piece === '\t') this.addCharacter(piece, 'plain');
      else this.add(piece.replace(/[\x01\x02]/g, ''), widthOf(piece), 'plain', index > 0);
    });
  }

  /** Control characters are shown, never obeyed. */
  addCharacter(char: string, style: Style): void {
    let shown = char;
    if (char === '\t') shown = ' '.repeat(TAB_STOP - (this.#lineWidth % TAB_STOP));
    else if (char < ' ' || char === '\x7f') shown = `^${String.fromCharCode(char.charCodeAt(0) ^ 64)}`;
    else if (char > '\x7f' && char < '\xa0') shown = '\ufffd';
    for (const part of shown) this.add(part, widthOf(part), style);
  }
}

/** The cells of a frame, and the index of the one under the cursor. */
export function cellsOf(frame: Frame): { cells: Cell[]; cursor: number } {
  const { text, highlight: [from, to] = [0, 0] } = frame;
  const writer = new CellWriter();
  let cursor: number | undefined;
  let offset = 0;
  writer.addPrompt(frame.prompt);
  for (const char of text + (frame.suggestion ?? '')) {
    if (offset >= frame.cursor) cursor ??= writer.cells.length;
    if (char === '\n') {
      // It takes a column, so that the cursor has somewhere to stand at the end of a full row.
      writer.add(char, 1);
      writer.addPrompt(frame.continuation);
    } else
      writer.addCharacter(char, offset >= text.length ? 'dim' : offset >= from && offset < to ? 'inverse' : 'plain');
    offset += char.length;
  }
  cursor ??= writer.cells.length;
  for (const line of frame.footer ?? []) {
    writer.add('\n', 1);
    writer.addPrompt(line);
  }
  writer.add('', 1);
  return { cells: writer.cells, cursor };
}

/** Gives each cell its row and column. */
export function place(cells: readonly Cell[], columns: number): void {
  let row = 0;
  let column = 0;
  for (const cell of cells) {
    cell.wrapped = column > 0 && column + cell.width > columns;
    if (cell.wrapped) [row, column] = [row + 1, 0];
    cell.row = row;
    cell.column = column;
    column += cell.width;
    if (cell.text === '\n') [row, column] = [row + 1, 0];
    else if (cell.text === '\r') column = 0;
  }
}
