import { byteLength } from '../../../text/bytes.js';
import { nextCharacter } from '../../../text/regex/index.js';
import type { Palette, Settings } from './settings.js';

export interface Line {
  /** Without its delimiter. */
  readonly text: string;
  readonly number: number;
  readonly offset: number;
}

/** Lays out the results of all files. The caller takes the text from time to time. */
export class Printer {
  output = '';
  readonly #settings: Settings;
  #name = '';
  #showsName = false;
  #numberWidth = 0;
  /** The number that would carry on the group being printed. */
  #nextNumber: number | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Whether selected lines go out just as they came in. */
  get isPlain(): boolean {
    const { options, palette, before, after, separator } = this.#settings;
    const decorated = this.#showsName || options.lineNumber || options.byteOffset || options.onlyMatching || palette;
    return !decorated && before + after === 0 && separator === undefined;
  }

  startFile(name: string, showsName: boolean, numberWidth: number): void {
    this.#name = name;
    this.#showsName = showsName;
    this.#numberWidth = numberWidth;
    this.#nextNumber &&= -1;
  }

  take(): string {
    const { output } = this;
    this.output = '';
    return output;
  }

  name(): void {
    this.output += this.#paint('fn', this.#name) + (this.#settings.options.null ? '\0' : '\n');
  }

  count(count: number): void {
    this.output += `${this.#namePrefix(':')}${count}\n`;
  }

  line(line: Line, selected: boolean): void {
    const { options, palette, delimiter, separator, regex } = this.#settings;
    if (separator !== undefined && line.number !== (this.#nextNumber ?? line.number)) {
      this.output += `${this.#paint('se', separator)}\n`;
    }
    this.#nextNumber = line.number + 1;
    const mark = selected ? ':' : '-';
    const { text } = line;
    let painted = '';
    let done = 0;
    let { offset } = line;
    if (selected !== options.invertMatch && (palette || options.onlyMatching)) {
      for (let from = 0, match; from < text.length && (match = regex.exec(text, from)); ) {
        const { start, end } = match;
        from = end > start ? end : nextCharacter(text, end);
        if (end <= start) continue;
        const shown = this.#paint(selected ? 'ms' : 'mc', text.slice(start, end));
        if (options.onlyMatching) {
          if (options.byteOffset) offset += byteLength(text.slice(done, start));
          this.output += this.#prefix(line.number, offset, mark) + shown + delimiter;
          done = start;
        } else {
          painted += text.slice(done, start) + shown;
          done = end;
        }
      }
    }
    if (options.onlyMatching) return;
    this.output += this.#prefix(line.number, offset, mark, text === '') + painted + text.slice(done) + delimiter;
  }

  #namePrefix(mark: string): string {
    if (!this.#showsName) return '';
    return this.#paint('fn', this.#name) + (this.#settings.options.null ? '\0' : this.#paint('se', mark));
  }

  #prefix(number: number, offset: number, mark: string, isEmpty = false): string {
    const { lineNumber, byteOffset, initialTab } = this.#settings.options;
    let prefix = this.#namePrefix(mark);
    if (lineNumber) prefix += this.#paint('ln', `${number}`.padStart(this.#numberWidth)) + this.#paint('se', mark);
    if (byteOffset) prefix += this.#paint('bn', `${offset}`.padStart(this.#numberWidth)) + this.#paint('se', mark);
    return initialTab && prefix !== '' && !isEmpty ? `${prefix}\t` : prefix;
  }

  #paint(part: keyof Palette, text: string): string {
    const attributes = this.#settings.palette?.[part];
    return attributes ? `\x1b[${attributes}m\x1b[K${text}\x1b[m\x1b[K` : text;
  }
}
