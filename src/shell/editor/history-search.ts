import type { Frame } from './layout.js';

/** Ctrl-R and Ctrl-S: a search through history that narrows with each key. */
export class HistorySearch {
  query = '';
  /** The entry that matches. One past the last is the line being typed. */
  index: number;
  /** Where in that entry. */
  offset: number;
  readonly #entries: readonly string[];
  readonly #earlier: { query: string; index: number; offset: number; failed: boolean }[] = [];
  #backwards = true;
  failed = false;

  constructor(entries: readonly string[], index: number, offset: number, backwards: boolean) {
    this.#entries = entries;
    this.index = index;
    this.offset = offset;
    this.#backwards = backwards;
  }

  get frame(): Pick<Frame, 'prompt' | 'text' | 'cursor' | 'highlight'> {
    const { query, offset, failed } = this;
    return {
      prompt: `(${failed ? 'failed ' : ''}${this.#backwards ? 'reverse-' : ''}i-search)\`${query.replace(/\p{Cc}/gu, ' ')}': `,
      text: this.#entries[this.index],
      cursor: offset,
      highlight: [offset, failed ? offset : offset + query.length],
    };
  }

  type(text: string): void {
    const { query, index, offset, failed } = this;
    this.#earlier.push({ query, index, offset, failed });
    this.query += text;
    this.#find(index);
  }

  backspace(): void {
    Object.assign(this, this.#earlier.pop());
  }

  /** Goes on to the next entry that matches and differs from this one. */
  next(backwards: boolean): void {
    this.#backwards = backwards;
    if (this.query !== '') this.#find(this.index, this.#entries[this.index]);
  }

  #find(from: number, unwanted?: string): void {
    const entries = this.#entries;
    for (let index = from; index >= 0 && index < entries.length; index += this.#backwards ? -1 : 1) {
      const offset = this.#backwards ? entries[index].lastIndexOf(this.query) : entries[index].indexOf(this.query);
      if (offset < 0 || entries[index] === unwanted) continue;
      Object.assign(this, { index, offset, failed: false });
      return;
    }
    this.failed = true;
  }
}
