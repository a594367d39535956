import { nextCharacter, type Regex, RegexError } from '../../../text/regex/index.js';
import { BOLD, cellsOf, clip, paint, PLAIN, withoutSequences, wrap } from '../lib/cells.js';

export interface Layout {
  columns: number;
  height: number;
  lineNumbers: boolean;
  chop: boolean;
  /** Columns scrolled off to the left. */
  shift: number;
  tabSize: number;
  highlight: Regex | undefined;
}

/** A row of the screen: a line, and which of the rows that it wraps into. */
interface Place {
  line: number;
  row: number;
}

const GUTTER = 8;
const MOST_CACHED = 500;

export const searchable = (line: string): string => withoutSequences(line.replace(/\r$/, ''));

function matchedOffsets(text: string, regex: Regex): Uint8Array {
  const marks = new Uint8Array(text.length);
  try {
    for (let from = 0, match; from < text.length && (match = regex.exec(text, from)); ) {
      marks.fill(1, match.start, match.end);
      from = match.end > match.start ? match.end : nextCharacter(text, match.end);
    }
  } catch (error) {
    // The search itself reports a pattern that costs too much.
    if (!(error instanceof RegexError)) throw error;
  }
  return marks;
}

/** Which part of some lines is on the screen. */
export class Viewport {
  top: Place = { line: 0, row: 0 };
  readonly #lines: readonly string[];
  readonly #currentLayout: () => Layout;
  readonly #rowsByText = new Map<string, string[]>();
  #layout: Layout;

  constructor(lines: readonly string[], currentLayout: () => Layout) {
    this.#lines = lines;
    this.#currentLayout = currentLayout;
    this.#layout = currentLayout();
  }

  /** The rows to show, the last line among them, and whether they reach the end of the lines so far. */
  page(): { rows: string[]; lastLine: number; atEnd: boolean } {
    this.#update();
    const rows: string[] = [];
    let [place, lastLine] = [this.top, this.top.line];
    for (; rows.length < this.#layout.height && place.line < this.#lines.length; place = this.#after(place)) {
      const number = place.row === 0 ? String(place.line + 1) : '';
      const gutter = this.#layout.lineNumbers ? `${BOLD}${number.padStart(GUTTER - 1)}${PLAIN} ` : '';
      rows.push(gutter + this.#rowsOf(place.line)[place.row]);
      lastLine = place.line;
    }
    return { rows, lastLine, atEnd: place.line >= this.#lines.length };
  }

  /** Moves by rows, but not down once the end shows. */
  scroll(count: number): void {
    this.#update();
    for (let left = -count; left > 0 && (this.top.line > 0 || this.top.row > 0); left--) {
      const { line, row } = this.top;
      this.top = row > 0 ? { line, row: row - 1 } : { line: line - 1, row: this.#rowsOf(line - 1).length - 1 };
    }
    let below = this.top;
    for (let row = 0; row < this.#layout.height; row++) below = this.#after(below);
    for (let left = count; left > 0 && below.line < this.#lines.length; left--) {
      below = this.#after(below);
      this.top = this.#after(this.top);
    }
  }

  showLine(line: number): void {
    if (line < this.#lines.length) this.top = { line: Math.max(0, line), row: 0 };
    else this.showEnd();
  }

  showEnd(): void {
    this.top = { line: this.#lines.length, row: 0 };
    this.scroll(-this.#currentLayout().height);
  }

  #after({ line, row }: Place): Place {
    return row + 1 < this.#rowsOf(line).length ? { line, row: row + 1 } : { line: line + 1, row: 0 };
  }

  #update(): void {
    const [old, layout] = [this.#layout, this.#currentLayout()];
    if ((Object.keys(layout) as (keyof Layout)[]).some((key) => layout[key] !== old[key])) this.#rowsByText.clear();
    this.#layout = layout;
    this.top.row = Math.min(this.top.row, this.#rowsOf(this.top.line).length - 1);
  }

  #rowsOf(line: number): string[] {
    const text = this.#lines[line] ?? '';
    let rows = this.#rowsByText.get(text);
    if (rows) return rows;
    const { columns, lineNumbers, chop, shift, tabSize, highlight } = this.#layout;
    const width = Math.max(1, columns - (lineNumbers ? GUTTER : 0));
    const cells = cellsOf(text.replace(/\r$/, ''), { colors: true, tabSize });
    const marks = highlight && matchedOffsets(searchable(text), highlight);
    rows = Array.from(chop || shift > 0 ? [clip(cells, shift, width)] : wrap(cells, width), (row) =>
      paint(row, ({ at }) => marks?.[at] === 1),
    );
    if (this.#rowsByText.size >= MOST_CACHED) this.#rowsByText.clear();
    this.#rowsByText.set(text, rows);
    return rows;
  }
}
