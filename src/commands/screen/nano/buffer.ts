interface Edit {
  at: number;
  removed: string;
  inserted: string;
}

/** What one undo takes back. */
interface Step {
  edits: Edit[];
  cursor: number;
}

/** A text with a cursor and a history. Places are offsets. */
export class TextBuffer {
  text: string;
  cursor = 0;
  /** The other end of the selection. */
  mark: number | undefined;
  readonly #done: Step[] = [];
  #undone: Step[] = [];
  /** The step that further edits join. */
  #open: Step | undefined;
  #saved: Step | undefined;

  constructor(text: string) {
    this.text = text;
  }

  get modified(): boolean {
    return this.#done.at(-1) !== this.#saved;
  }

  get selection(): [from: number, to: number] | undefined {
    const { mark, cursor } = this;
    return mark === undefined ? undefined : [Math.min(mark, cursor), Math.max(mark, cursor)];
  }

  lineStart(at: number = this.cursor): number {
    return at <= 0 ? 0 : this.text.lastIndexOf('\n', at - 1) + 1;
  }

  lineEnd(at: number = this.cursor): number {
    const end = this.text.indexOf('\n', at);
    return end < 0 ? this.text.length : end;
  }

  /** From 1. */
  lineNumber(at: number = this.cursor): number {
    let number = 1;
    for (let end = -1; (end = this.text.indexOf('\n', end + 1)) >= 0 && end < at; ) number++;
    return number;
  }

  /** The start of the line `count` lines on, or of the nearest that there is. */
  lineAfter(at: number, count: number): number {
    let start = this.lineStart(at);
    for (let left = -count; left > 0 && start > 0; left--) start = this.lineStart(start - 1);
    for (let left = count, end; left > 0 && (end = this.lineEnd(start)) < this.text.length; left--) start = end + 1;
    return start;
  }

  /** Leaves the cursor after the new text. */
  replace(from: number, to: number, inserted: string): void {
    if (from === to && inserted === '') return;
    if (!this.#open) this.#done.push((this.#open = { edits: [], cursor: this.cursor }));
    // A copy, since a slice would keep the whole of this version of the text alive.
    this.#open.edits.push({ at: from, removed: structuredClone(this.text.slice(from, to)), inserted });
    this.#undone = [];
    this.#splice(from, to - from, inserted);
  }

  insert(text: string): void {
    this.replace(this.cursor, this.cursor, text);
  }

  endStep(): void {
    this.#open = undefined;
  }

  markSaved(): void {
    this.endStep();
    this.#saved = this.#done.at(-1);
  }

  undo(): boolean {
    const step = this.#done.pop();
    if (!step) return false;
    for (const { at, removed, inserted } of step.edits.toReversed()) this.#splice(at, inserted.length, removed);
    this.cursor = step.cursor;
    this.#undone.push(step);
    return true;
  }

  redo(): boolean {
    const step = this.#undone.pop();
    if (!step) return false;
    for (const { at, removed, inserted } of step.edits) this.#splice(at, removed.length, inserted);
    this.#done.push(step);
    return true;
  }

  #splice(at: number, length: number, inserted: string): void {
    this.text = this.text.slice(0, at) + inserted + this.text.slice(at + length);
    this.cursor = at + inserted.length;
    this.mark = undefined;
  }
}
