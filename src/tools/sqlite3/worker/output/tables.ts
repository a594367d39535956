// The modes that line up their columns, and so must see every row first.
import { displayWidth } from '../../../../text/width.js';
import { TYPE } from '../engine/codes.js';
import type { Statement } from '../engine/connection.js';
import type { Host } from '../host.js';
import type { Writer } from '../streams.js';
import { hex, quoteText } from './literals.js';
import type { OutputSettings, TableMode } from './settings.js';

const TAB_STOP = 8;
/** About what the engine needs for a cell, besides its text. */
const CELL_BYTES = 32;
const CHARGE_BYTES = 1024 * 1024;

/** Each has the left end, the filling, the joint and the right end of a line. */
interface Frame {
  top?: string;
  belowHeader: string;
  betweenRows?: string;
  bottom?: string;
  bar: string;
}

const FRAMES: Record<Exclude<TableMode, 'column'>, Frame> = {
  box: { top: '┌─┬┐', belowHeader: '├─┼┤', betweenRows: '├─┼┤', bottom: '└─┴┘', bar: '│' },
  table: { top: '+-++', belowHeader: '+-++', betweenRows: '+-++', bottom: '+-++', bar: '|' },
  markdown: { belowHeader: '|-||', bar: '|' },
};

/** Where a line that is too long breaks: after a space, or else at a word's edge, in its second half. */
function wordBreak(chars: string[], start: number, end: number): number {
  const isWord = (at: number): boolean => /[a-z\d]/i.test(chars[at]);
  const half = start + ((end - start) >> 1);
  let at = end;
  while (at > half && !/\s/.test(chars[at - 1])) at--;
  if (at <= half) for (at = end; at > half && isWord(at - 1) === isWord(at); ) at--;
  if (at <= half) return end;
  while (chars[at] === ' ') at++;
  return at;
}

/** The lines of a cell. Any control character but a tab ends one. */
function linesOf(text: string, wrap: number, wrapsWords: boolean): string[] {
  if (text.length <= wrap && !/[\0-\x1f]/.test(text)) return [text];
  const chars = Array.from(text);
  const lines: string[] = [];
  const advance = (column: number, char: string): number =>
    char === '\t' ? Math.min(wrap, column + TAB_STOP - (column % TAB_STOP)) : column + 1;
  for (let start = 0; start < chars.length; ) {
    let [end, column] = [start, 0];
    while (column < wrap && (chars[end] >= ' ' || chars[end] === '\t')) column = advance(column, chars[end++]);
    if (wrapsWords && column >= wrap && end < chars.length) end = wordBreak(chars, start, end);
    let line = '';
    column = 0;
    for (const char of chars.slice(start, end)) {
      const next = advance(column, char);
      line += char === '\t' ? ' '.repeat(next - column) : char;
      column = next;
    }
    lines.push(line);
    start = chars[end] === '\r' && chars[end + 1] === '\n' ? end + 2 : chars[end] < ' ' ? end + 1 : end;
  }
  return lines;
}

function quoted(row: Statement, index: number): string {
  const type = row.type(index);
  if (type === TYPE.blob) return `x'${hex(row.bytes(index))}'`;
  return type === TYPE.text ? quoteText(row.text(index) as string) : (row.text(index) ?? 'NULL');
}

const countCharacters = (text: string): number => text.length - (text.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0);

export class Table {
  readonly #host: Host;
  readonly #settings: OutputSettings;
  readonly #measure: (text: string) => number;
  readonly #header: string[];
  readonly #widths: number[];
  /** Lines of cells. `null` stands between rows. */
  readonly #lines: (string[] | null)[] = [];
  #hasTallRow = false;
  #bytes = 0;
  #charged = 0;

  /** A terminal gives wide characters two columns. In a file each counts as one, as programs that read it expect. */
  constructor(host: Host, names: string[], settings: OutputSettings, isTerminal: boolean) {
    this.#host = host;
    this.#settings = settings;
    this.#measure = isTerminal ? displayWidth : countCharacters;
    this.#header = names.map((name, index) => this.#split(name, index)[0] ?? '');
    this.#widths = this.#header.map((name, index) =>
      Math.max(this.#measure(name), Math.abs(settings.widths[index] ?? 0)),
    );
  }

  async add(row: Statement): Promise<void> {
    const { quotes, nullValue } = this.#settings;
    const cells = this.#header.map((_, index) =>
      this.#split(quotes ? quoted(row, index) : (row.text(index) ?? nullValue), index),
    );
    const height = Math.max(1, ...cells.map(({ length }) => length));
    this.#hasTallRow ||= height > 1;
    if (this.#lines.length > 0) this.#lines.push(null);
    for (let at = 0; at < height; at++) {
      const line = cells.map((lines) => lines[at] ?? '');
      line.forEach((text, index) => {
        this.#widths[index] = Math.max(this.#widths[index], this.#measure(text));
        this.#bytes += 2 * text.length + CELL_BYTES;
      });
      this.#lines.push(line);
      this.#bytes += 2 * CELL_BYTES;
      if (this.#bytes > this.#charged + CHARGE_BYTES) await this.#host.ask('hold', (this.#charged = this.#bytes));
    }
  }

  async print(out: Writer): Promise<void> {
    if (this.#lines.length === 0) return;
    const { mode, headers } = this.#settings;
    const frame = mode === 'column' ? undefined : FRAMES[mode as keyof typeof FRAMES];
    const rule = (parts = ''): string =>
      parts && `${parts[0]}${this.#widths.map((width) => parts[1].repeat(width + 2)).join(parts[2])}${parts[3]}\n`;
    const join = (cells: string[]): string =>
      frame ? `${frame.bar} ${cells.join(` ${frame.bar} `)} ${frame.bar}\n` : `${cells.join('  ')}\n`;
    const aligned = (cells: string[]): string => join(cells.map((text, index) => this.#pad(text, index)));

    if (frame)
      await out.write(
        rule(frame.top) +
          join(this.#header.map((name, index) => this.#pad(name, index, true))) +
          rule(frame.belowHeader),
      );
    else if (headers) await out.write(aligned(this.#header) + join(this.#widths.map((width) => '-'.repeat(width))));
    const divider = !this.#hasTallRow ? '' : frame ? rule(frame.betweenRows) : '\n';
    for (const line of this.#lines) {
      await out.write(line ? aligned(line) : divider);
      if (await this.#host.run(this.#host.isInterrupted())) return;
    }
    await out.write(rule(frame?.bottom));
  }

  async discard(): Promise<void> {
    if (this.#charged > 0) await this.#host.ask('hold', 0);
  }

  #split(text: string, index: number): string[] {
    const { widths, wrap, wrapsWords } = this.#settings;
    return linesOf(text, Math.abs(widths[index] || wrap) || Infinity, wrapsWords);
  }

  #pad(text: string, index: number, centred = false): string {
    const spare = this.#widths[index] - this.#measure(text);
    const before = centred ? spare >> 1 : this.#settings.widths[index] < 0 ? spare : 0;
    return ' '.repeat(before) + text + ' '.repeat(spare - before);
  }
}
