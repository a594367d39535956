// The fields of a line, found as they are asked for.
import { Span } from '../lib/line-reader.js';

/** As a separator: runs of blanks, and none at all. */
export const [BLANKS, NO_SEPARATOR] = [-1, 0x100];

const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === 10;

export class FieldCursor {
  /** The field that it stands at, or an empty span after the last. */
  readonly field: Span = new Span();
  /** The number of that field, from 0. */
  index = -1;
  readonly #separator: number;
  #line: Span | undefined;
  /** Where the next field starts, or -1 if there is none. */
  #next = -1;

  constructor(separator: number) {
    this.#separator = separator;
  }

  /** Goes to before the first field. With no line there are no fields. */
  reset(line: Span | undefined): void {
    this.#line = line;
    this.index = this.#next = -1;
    if (!line) return;
    this.field.source = line.source;
    const start = this.#separator === BLANKS ? skipBlanks(line, line.start) : line.start;
    if (start < line.end) this.#next = start;
  }

  next(): boolean {
    const { field } = this;
    const line = this.#line;
    if (!line || this.#next < 0) {
      field.end = field.start;
      return false;
    }
    const { bytes } = line.source;
    const { end } = line;
    const separator = this.#separator;
    let at = (field.start = this.#next);
    if (separator === BLANKS) while (at < end && !isBlank(bytes[at])) at++;
    else while (at < end && bytes[at] !== separator) at++;
    field.end = at;
    this.#next = at === end ? -1 : separator === BLANKS ? skipBlanks(line, at) : at + 1;
    this.index++;
    return true;
  }

  /** The field with this number, or an empty span. */
  seek(index: number): Span {
    if (index <= this.index) this.reset(this.#line);
    while (this.index < index && this.next());
    return this.field;
  }
}

function skipBlanks({ source: { bytes }, end }: Span, from: number): number {
  let at = from;
  while (at < end && isBlank(bytes[at])) at++;
  return at;
}
