import { type Match, nextCharacter } from '../../../text/regex/index.js';
import { LONG_TEXT } from '../lib/steps.js';
import type { Palette, Settings } from './settings.js';

export interface Line {
  /** Without its delimiter. */
  readonly text: string;
  readonly number: number;
  readonly offset: number;
}

/** How far the matches of a line have been shown. */
interface Cursor {
  readonly line: Line;
  readonly selected: boolean;
  from: number;
  done: number;
  offset: number;
}

/** Lays out the results of all files. The caller takes the text from time to time. */
export class Printer {
  output = '';
  /** What comes before `output`, when that includes lines too long to go through at once. */
  readonly backlog: Iterable<string>[] = [];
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

  /** Whether it prints matches with nothing about the lines that they are in. */
  get showsBareMatches(): boolean {
    const { options, palette, separator } = this.#settings;
    const placed = options.lineNumber || options.byteOffset || options.initialTab;
    return options.onlyMatching && !options.invertMatch && !placed && !palette && separator === undefined;
  }

  bareMatches(matches: string[]): void {
    const prefix = this.#namePrefix(':');
    const shown = matches.includes('') ? matches.filter((match) => match !== '') : matches;
    if (shown.length > 0) this.output += `${prefix}${shown.join(`\n${prefix}`)}\n`;
  }

  startFile(name: string, showsName: boolean, numberWidth: number): void {
    this.#name = this.#settings.coding.fromText(name);
    this.#showsName = showsName;
    this.#numberWidth = numberWidth;
    this.#nextNumber &&= -1;
  }

  take(): string | Uint8Array {
    return this.#settings.coding.toOutput(this.#takeText());
  }

  #takeText(): string {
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
    const { options, palette, separator, regex } = this.#settings;
    if (separator !== undefined && line.number !== (this.#nextNumber ?? line.number)) {
      this.output += `${this.#paint('se', separator)}\n`;
    }
    this.#nextNumber = line.number + 1;
    const { text } = line;
    if (!options.onlyMatching) this.output += this.#prefix(line.number, line.offset, selected ? ':' : '-', text === '');
    if (selected === options.invertMatch || !(palette || options.onlyMatching)) {
      if (!options.onlyMatching) this.output += text + this.#settings.delimiter;
      return;
    }
    const cursor = { line, selected, from: 0, done: 0, offset: line.offset };
    if (text.length > LONG_TEXT) return void this.backlog.push([this.#takeText()], this.#showInSteps(cursor));
    for (let match; cursor.from < text.length && (match = regex.exec(text, cursor.from)); )
      this.output += this.#showMatch(cursor, match);
    this.output += this.#showRest(cursor);
  }

  *#showInSteps(cursor: Cursor): Generator<string> {
    while (cursor.from < cursor.line.text.length) {
      const search = this.#settings.regex.execInSteps(cursor.line.text, cursor.from);
      let step;
      while (!(step = search.next()).done) yield '';
      if (!step.value) break;
      yield this.#showMatch(cursor, step.value);
    }
    yield this.#showRest(cursor);
  }

  #showMatch(cursor: Cursor, { start, end }: Match): string {
    const { options, delimiter } = this.#settings;
    const { line, selected, done } = cursor;
    cursor.from = end > start ? end : nextCharacter(line.text, end);
    if (end <= start) return '';
    const shown = this.#paint(selected ? 'ms' : 'mc', line.text.slice(start, end));
    cursor.done = options.onlyMatching ? start : end;
    if (!options.onlyMatching) return line.text.slice(done, start) + shown;
    if (options.byteOffset) cursor.offset += this.#settings.coding.byteLength(line.text.slice(done, start));
    return this.#prefix(line.number, cursor.offset, selected ? ':' : '-') + shown + delimiter;
  }

  #showRest({ line, done }: Cursor): string {
    return this.#settings.options.onlyMatching ? '' : line.text.slice(done) + this.#settings.delimiter;
  }

  #namePrefix(mark: string): string {
    if (!this.#showsName) return '';
    return this.#paint('fn', this.#name) + (this.#settings.options.null ? '\0' : this.#paint('se', mark));
  }

  #prefix(number: number, offset: number, mark: string, isEmpty = false): string {
    const { lineNumber, byteOffset, initialTab } = this.#settings.options;
    let prefix = this.#namePrefix(mark);
    if (!lineNumber && !byteOffset && !initialTab) return prefix;
    if (lineNumber) prefix += this.#paint('ln', `${number}`.padStart(this.#numberWidth)) + this.#paint('se', mark);
    if (byteOffset) prefix += this.#paint('bn', `${offset}`.padStart(this.#numberWidth)) + this.#paint('se', mark);
    return initialTab && prefix !== '' && !isEmpty ? `${prefix}\t` : prefix;
  }

  #paint(part: keyof Palette, text: string): string {
    const attributes = this.#settings.palette?.[part];
    return attributes ? `\x1b[${attributes}m\x1b[K${text}\x1b[m\x1b[K` : text;
  }
}
