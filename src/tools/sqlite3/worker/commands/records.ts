// Splits the text that `.import` reads into rows and fields, a piece at a time.
import type { Host } from '../host.js';
import type { Reader } from '../streams.js';

const QUOTE = '"';
/** What is charged for a field besides its text, so that a row of endless commas meets the limit too. */
const FIELD_LENGTH = 16;
const MOST_FAULTS_A_ROW = 100;

export interface Dialect {
  columnSeparator: string;
  rowSeparator: string;
  /** All but the `ascii` mode have them. */
  hasQuotes: boolean;
}

export interface InputRow {
  fields: string[];
  /** Where it starts. */
  line: number;
  /** What was wrong with its quotes, each after its line's number. */
  faults: string[];
}

export class RecordReader {
  /** The number of the line that comes next. */
  line = 1;
  readonly dialect: Dialect;
  readonly #host: Host;
  readonly #reader: Reader;
  #text = '';
  #at = 0;
  #hasEnded = false;

  constructor(host: Host, reader: Reader, dialect: Dialect) {
    this.#host = host;
    this.#reader = reader;
    this.dialect = { ...dialect };
  }

  /** Waits until there is some input, or none. */
  prime(): Promise<void> {
    return this.#readMore();
  }

  async next(): Promise<InputRow | undefined> {
    for (;;) {
      if (this.#at >= this.#text.length && this.#hasEnded) return undefined;
      const row = this.#parseRow();
      if (row) return row;
      await this.#readMore();
    }
  }

  /** A row that is cut off is parsed again from its start, so the text at least doubles each time. */
  async #readMore(): Promise<void> {
    const rest = this.#text.slice(this.#at);
    this.#host.checkLength(rest.length);
    [this.#text, this.#at] = [rest, 0];
    while (!this.#hasEnded && this.#text.length <= 2 * rest.length) {
      const more = await this.#reader.read();
      this.#hasEnded = more === null;
      this.#text += more ?? '';
    }
    // Older Macs end their lines with a carriage return alone.
    const { dialect } = this;
    if (this.line === 1 && dialect.rowSeparator === '\n' && dialect.hasQuotes) {
      const outsideQuotes = this.#text.replace(/"[^"]*"?/g, QUOTE);
      if (
        /^[^\n]*?\r(?!\r*\n)/.test(outsideQuotes) &&
        (this.#hasEnded || !outsideQuotes.endsWith('\r')) &&
        !outsideQuotes.includes('\n')
      )
        dialect.rowSeparator = '\r';
    }
  }

  /** Gives nothing, and moves nowhere, if the text ends before the row is known to. */
  #parseRow(): InputRow | undefined {
    const text = this.#text;
    const { columnSeparator, rowSeparator, hasQuotes } = this.dialect;
    const row: InputRow = { fields: [], line: this.line, faults: [] };
    let [at, line] = [this.#at, this.line];
    for (let ending: string | undefined = columnSeparator; ending === columnSeparator; ending = text[at++]) {
      const start = at;
      if (hasQuotes && text[at] === QUOTE) {
        const firstLine = line;
        for (at++; at < text.length; at++) {
          if (text[at] === rowSeparator) line++;
          if (text[at] !== QUOTE) continue;
          const after = text[at + 1] === '\r' && text[at + 2] === rowSeparator ? text[at + 2] : text[at + 1];
          if (after === columnSeparator || after === rowSeparator || after === undefined) break;
          if (after === QUOTE) at++;
          else if (after !== '\r' && row.faults.length < MOST_FAULTS_A_ROW)
            row.faults.push(`${line}: unescaped " character`);
        }
        if (at >= text.length) row.faults.push(`${firstLine}: unterminated "-quoted field`);
        row.fields.push(text.slice(start + 1, at++).replaceAll('""', QUOTE));
        if (text[at] === '\r' && rowSeparator !== '\r') at++;
      } else {
        while (at < text.length && text[at] !== columnSeparator && text[at] !== rowSeparator) at++;
        const hasReturn = hasQuotes && at > start && text[at] === rowSeparator && text[at - 1] === '\r';
        row.fields.push(text.slice(start, hasReturn ? at - 1 : at));
      }
      this.#host.checkLength(row.fields.length * FIELD_LENGTH);
      if (at >= text.length && !this.#hasEnded) return undefined;
    }
    [this.#at, this.line] = [at, line + Number(at <= text.length)];
    return row;
  }
}
