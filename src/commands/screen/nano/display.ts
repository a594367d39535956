import { displayWidth } from '../../../text/width.js';
import { cellsOf, clip, columnOf, fit, inverse, paint, PLAIN } from '../lib/cells.js';
import type { Frame } from '../lib/full-screen.js';
import type { TextBuffer } from './buffer.js';

export interface DisplayState {
  name: string | undefined;
  /** Shown at the right of the title. */
  state: string;
  message: string | undefined;
  /** Each as `key action`. They fill two rows, a column at a time. */
  shortcuts: readonly string[];
  highlight: [from: number, to: number] | undefined;
  lineNumbers: boolean;
  tabSize: number;
}

const DIM = '\x1b[2m';
const SHORTCUT_WIDTH = 13;
// How near the right edge the cursor gets before its line scrolls.
const MARGIN = 2;

/** The rows left for text by the title, the status row and the shortcuts. */
export const textHeight = (rows: number): number => Math.max(1, rows - 4);

function titleBar({ name = 'New Buffer', state }: DisplayState, columns: number): string {
  const shown = fit(name, Math.max(0, columns - state.length - 4));
  const gap = Math.max(0, Math.min((columns - displayWidth(shown)) >> 1, columns - displayWidth(shown) - 11));
  const left = (gap > 7 ? '  nano' : '').padEnd(gap) + shown;
  return inverse(fit(fit(left, Math.max(0, columns - state.length - 2), true) + state, columns, true));
}

function statusRow(message: string | undefined, columns: number): string {
  if (message === undefined) return '';
  const text = fit(`[ ${message} ]`, columns);
  return ' '.repeat((columns - displayWidth(text)) >> 1) + inverse(text);
}

function shortcutRows(shortcuts: readonly string[], columns: number): string[] {
  const count = Math.max(1, Math.min(Math.floor(columns / SHORTCUT_WIDTH), Math.ceil(shortcuts.length / 2)));
  const width = Math.min(Math.floor(columns / count), 20);
  const rows = ['', ''];
  shortcuts.slice(0, count * 2).forEach((shortcut, index) => {
    rows[index % 2] += fit(shortcut, width, true).replace(/^\S+/, inverse);
  });
  return rows;
}

/** Lays a buffer out on the screen, scrolling so that the cursor shows. */
export class Display {
  readonly #buffer: TextBuffer;
  #top = 0;

  constructor(buffer: TextBuffer) {
    this.#buffer = buffer;
  }

  scroll(lines: number): void {
    this.#top = this.#buffer.lineAfter(this.#top, lines);
  }

  frame(state: DisplayState, columns: number, screenRows: number): Frame {
    const buffer = this.#buffer;
    const height = textHeight(screenRows);
    this.#follow(height);
    const firstNumber = state.lineNumbers ? buffer.lineNumber(this.#top) : 0;
    const gutter = state.lineNumbers ? String(firstNumber + height).length + 1 : 0;
    const width = Math.max(1, columns - gutter);
    const [from, to] = state.highlight ?? [0, 0];
    const rows = Array.from({ length: height }, () => '');
    let cursor: Frame['cursor'];
    for (let row = 0, start = this.#top, end; row < height && start <= buffer.text.length; row++, start = end + 1) {
      end = buffer.lineEnd(start);
      const line = buffer.text.slice(start, end);
      let shift = 0;
      if (buffer.cursor >= start && buffer.cursor <= end) {
        const column = columnOf(line, buffer.cursor - start, state);
        const page = Math.max(1, width - 8);
        if (column >= width - MARGIN)
          shift = Math.min(column, page * (1 + Math.floor((column - width + MARGIN) / page)));
        cursor = { row: row + 1, column: gutter + column - shift };
      }
      const cells = clip(cellsOf(line, state), shift, width);
      const last = cells.at(-1);
      const goesOn = last !== undefined && last.at + last.text.length < line.length;
      if (goesOn) Object.assign(last, { text: '>'.padStart(last.width), reversed: true });
      if (shift > 0 && cells[0]) Object.assign(cells[0], { text: '<'.padEnd(cells[0].width), reversed: true });
      const number = gutter > 0 ? `${DIM}${String(firstNumber + row).padStart(gutter - 1)}${PLAIN} ` : '';
      rows[row] = number + paint(cells, ({ at }) => start + at >= from && start + at < to);
    }
    const footer = [statusRow(state.message, columns), ...shortcutRows(state.shortcuts, columns)];
    return { rows: [titleBar(state, columns), ...rows, ...footer], cursor };
  }

  /** A step off the edge scrolls by a line, and a jump puts the cursor in the middle. */
  #follow(height: number): void {
    const buffer = this.#buffer;
    const line = buffer.lineStart();
    const top = buffer.lineStart(Math.min(this.#top, buffer.text.length));
    if (line < buffer.lineAfter(top, -1) || line > buffer.lineAfter(top, height))
      this.#top = buffer.lineAfter(line, -(height >> 1));
    else this.#top = Math.max(Math.min(top, line), buffer.lineAfter(line, 1 - height));
  }
}
