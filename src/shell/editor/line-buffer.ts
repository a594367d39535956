const WORD = /[\p{L}\p{N}\p{M}]/u;
let graphemes: Intl.Segmenter | undefined;

/** The text being edited, which may have several lines, with its cursor and undo list. */
export class LineBuffer {
  text: string;
  cursor: number;
  readonly #undoList: { text: string; cursor: number }[] = [];

  constructor(text = '') {
    this.text = text;
    this.cursor = text.length;
  }

  get atEnd(): boolean {
    return this.cursor === this.text.length;
  }

  /** Leaves the cursor after the new text. With `joinsLast`, one undo takes back this change and the one before. */
  replace(from: number, to: number, text: string, joinsLast = false): void {
    if (from === to && text === '') return;
    if (!joinsLast) this.#undoList.push({ text: this.text, cursor: this.cursor });
    this.text = this.text.slice(0, from) + text + this.text.slice(to);
    this.cursor = from + text.length;
  }

  insert(text: string, joinsLast = false): void {
    this.replace(this.cursor, this.cursor, text, joinsLast);
  }

  undo(): boolean {
    const previous = this.#undoList.pop();
    Object.assign(this, previous);
    return previous !== undefined;
  }

  /** A character is what a person sees as one: an emoji with its modifiers, or a letter with its accents. */
  characterBefore(at = this.cursor): number {
    return at === 0 ? 0 : this.#characterAt(at - 1).index;
  }

  characterAfter(at = this.cursor): number {
    if (at === this.text.length) return at;
    const { index, segment } = this.#characterAt(at);
    return index + segment.length;
  }

  wordBefore(at = this.cursor, letters: RegExp = WORD): number {
    const skip = (from: number, inWord: boolean): number => {
      let index = from;
      for (let start; index > 0; index = start) {
        start = this.characterBefore(index);
        if (letters.test(this.text.slice(start, index)) !== inWord) break;
      }
      return index;
    };
    return skip(skip(at, false), true);
  }

  wordAfter(at = this.cursor): number {
    return at + (/^[^\p{L}\p{N}]*[\p{L}\p{N}\p{M}]*/u.exec(this.text.slice(at))?.[0].length ?? 0);
  }

  lineStart(at = this.cursor): number {
    return at === 0 ? 0 : this.text.lastIndexOf('\n', at - 1) + 1;
  }

  lineEnd(at = this.cursor): number {
    const newline = this.text.indexOf('\n', at);
    return newline < 0 ? this.text.length : newline;
  }

  /** Moves to the line above or below, as far in as on this one. It gives false if there is none. */
  changeLine(step: -1 | 1): boolean {
    const inOther = step < 0 ? this.lineStart() - 1 : this.lineEnd() + 1;
    if (inOther < 0 || inOther > this.text.length) return false;
    const target = Math.min(this.lineStart(inOther) + this.cursor - this.lineStart(), this.lineEnd(inOther));
    this.cursor = target < this.text.length ? this.#characterAt(target).index : target;
    return true;
  }

  #characterAt(index: number): Intl.SegmentData {
    return (graphemes ??= new Intl.Segmenter()).segment(this.text).containing(index) as Intl.SegmentData;
  }
}
