import type { Shell } from '../state/shell.js';
import { BINDINGS } from './bindings.js';
import { HistorySearch } from './history-search.js';
import type { Keymap } from './keymap.js';
import type { Key } from './keys.js';
import { KillRing } from './kill-ring.js';
import type { Frame } from './layout.js';
import { LineBuffer } from './line-buffer.js';
import { type MenuItem, menuLines } from './menu.js';

/** What Tab does: it puts `text` in place of what lies between `from` and the cursor, or else offers `items`. */
export interface Completion {
  from: number;
  text: string;
  items: readonly MenuItem[];
}

export interface LineRequest {
  prompt: string;
  continuation: string;
  /** Oldest first. */
  history: readonly string[];
  initial?: string;
  /** What is shown at the end of input, if not `exit`. */
  farewell?: string;
  /** Whether Enter should begin a further line. */
  isIncomplete(text: string): boolean;
  complete(textBeforeCursor: string): Promise<Completion | undefined>;
  keymap?: Keymap;
  /** Does a key's work in the shell. */
  inShell?(work: (shell: Shell) => Promise<void>): Promise<void>;
}

/** How editing ended: by Enter, by Ctrl-C, or by the end of input. */
export type Ending = 'accepted' | 'interrupted' | 'ended';

/** What lasts from one line to the next. */
export class EditorMemory {
  readonly kills: KillRing = new KillRing();
  lastSearch = '';
}

const MENU_HEIGHT = 14;
const MOST_REPEATS = 1000;

/** The editing of one line: it takes keys and gives frames, and knows nothing of terminals. */
export class Editor {
  readonly request: LineRequest;
  readonly memory: EditorMemory;
  ending: Ending | undefined;
  /** Set for whoever draws the frames, to act on and reset. */
  wantsClearScreen = false;
  /** Set by whoever draws: it takes the line off the terminal while a command has that. */
  stepAside?: (work: () => Promise<void>) => Promise<void>;
  /** What the previous key did, for those that go on with it, and what this one does. */
  previous: string | undefined;
  doing: string | undefined;
  /** Where the text that the latest yank put in begins, and how far back in history it came from. */
  yank: { from: number; age: number } = { from: 0, age: 0 };

  /** The entries that have been visited keep their edits until the line ends. */
  readonly #buffers = new Map<number, LineBuffer>();
  readonly #history: readonly string[];
  #index: number;
  #search: HistorySearch | undefined;
  #menu: { items: readonly MenuItem[]; page: number } | undefined;
  #repeats = 0;

  constructor(request: LineRequest, memory: EditorMemory) {
    this.request = request;
    this.memory = memory;
    this.#history = [...request.history, request.initial ?? ''];
    this.#index = request.history.length;
  }

  get buffer(): LineBuffer {
    let buffer = this.#buffers.get(this.#index);
    if (!buffer) this.#buffers.set(this.#index, (buffer = new LineBuffer(this.#history[this.#index])));
    return buffer;
  }

  /** The rest of the latest entry that begins with what has been typed. */
  get suggestion(): string {
    const { text, atEnd } = this.buffer;
    if (!atEnd || text.trim() === '' || this.#menu || this.#index < this.request.history.length) return '';
    const entry = this.request.history.findLast((line) => line.startsWith(text) && !line.includes('\n'));
    return entry?.slice(text.length) ?? '';
  }

  frame(columns: number, rows: number): Frame {
    const { prompt, continuation } = this.request;
    const { text, cursor } = this.buffer;
    if (this.ending)
      return { prompt, continuation, cursor, text: this.ending === 'interrupted' ? `${text}\x03` : text };
    if (this.#search) return { continuation, ...this.#search.frame };
    const height = Math.min(MENU_HEIGHT, rows - 3);
    const footer = this.#menu && menuLines(this.#menu.items, this.#menu.page, columns, height);
    return { prompt, continuation, text, cursor, suggestion: this.suggestion, footer };
  }

  /** Gives a promise when the key needs the shell, and the next must wait for that. */
  press(key: Key): Promise<void> | undefined {
    if (this.#search && this.#pressInSearch(this.#search, key)) return undefined;
    [this.previous, this.doing] = [this.doing, undefined];
    const bound = key.name === 'paste' ? undefined : this.request.keymap?.bindings.get(key.text ?? key.name);
    if (!bound) return this.pressAsUsual(key);
    if (bound.text !== 'complete') this.#menu = undefined;
    return bound.press(this, key);
  }

  /** Does what the key does when it has not been rebound. */
  pressAsUsual(key: Key): Promise<void> | undefined {
    if (key.name === 'tab') return this.#complete();
    this.#menu = undefined;
    if (/^M-\d$/.test(key.name) || (this.#repeats > 0 && key.name === 'text' && /\d/.test(key.text ?? ''))) {
      this.#repeats = Math.min(MOST_REPEATS, this.#repeats * 10 + Number(key.text ?? key.name.slice(2)));
      return undefined;
    }
    for (let left = this.#repeats || 1; left > 0; left--) {
      if (key.text === undefined) BINDINGS.get(key.name)?.(this);
      else this.#type(key.text, key.name === 'paste');
      this.previous = this.doing;
    }
    this.#repeats = 0;
    return undefined;
  }

  /** Cuts the text between the cursor and `to`. */
  kill(to: number): void {
    const { buffer, memory } = this;
    const [start, end] = [Math.min(buffer.cursor, to), Math.max(buffer.cursor, to)];
    if (start === end) return;
    if (this.previous === 'kill') memory.kills.extend(buffer.text.slice(start, end), to < buffer.cursor);
    else memory.kills.add(buffer.text.slice(start, end));
    buffer.replace(start, end, '');
    this.doing = 'kill';
  }

  replaceLine(text: string): void {
    this.#search = this.#menu = this.previous = undefined;
    this.buffer.cursor = 0;
    this.kill(this.buffer.text.length);
    this.buffer.insert(text);
  }

  /** Moves `steps` entries through history, as far as it goes. */
  recall(steps: number): void {
    const index = Math.max(0, Math.min(this.#index + steps, this.#history.length - 1));
    if (index === this.#index) return;
    this.#index = index;
    this.buffer.cursor = this.buffer.text.length;
  }

  /** Moves to the next entry that begins with the text before the cursor. */
  recallByPrefix(step: -1 | 1): void {
    const { text, cursor } = this.buffer;
    for (let index = this.#index + step; index >= 0 && index < this.#history.length; index += step) {
      const entry = this.#entryAt(index);
      if (entry === text || !entry.startsWith(text.slice(0, cursor))) continue;
      this.#index = index;
      this.buffer.cursor = cursor;
      return;
    }
  }

  startSearch(backwards: boolean): void {
    const entries = this.#history.map((_, index) => this.#entryAt(index));
    this.#search = new HistorySearch(entries, this.#index, this.buffer.cursor, backwards);
  }

  #entryAt(index: number): string {
    return this.#buffers.get(index)?.text ?? this.#history[index];
  }

  #type(text: string, pasted: boolean): void {
    // Undo takes back a word at a time.
    this.buffer.insert(text, !pasted && this.previous === 'typing' && text !== ' ');
    if (!pasted) this.doing = 'typing';
  }

  /** Any key that the search has no use for ends it, and then does what it usually does. */
  #pressInSearch(search: HistorySearch, key: Key): boolean {
    if (key.text !== undefined) search.type(key.text);
    else if (key.name === 'backspace' || key.name === 'C-h') search.backspace();
    else if (key.name === 'C-g') this.#search = undefined;
    else if (key.name !== 'C-r' && key.name !== 'C-s') {
      this.memory.lastSearch = search.query || this.memory.lastSearch;
      this.#search = undefined;
      this.#index = search.index;
      this.buffer.cursor = search.offset;
      return false;
    } else if (search.query === '') search.type(this.memory.lastSearch);
    else search.next(key.name === 'C-r');
    return true;
  }

  async #complete(): Promise<void> {
    if (this.#menu) {
      this.#menu.page++;
      return;
    }
    const { buffer } = this;
    const before = buffer.text.slice(0, buffer.cursor);
    if (/\n[ \t]*$/.test(before)) return buffer.insert('\t');
    const completion = await this.request.complete(before);
    if (!completion) return;
    const { from, text, items } = completion;
    if (text !== before.slice(from)) buffer.replace(from, buffer.cursor, text);
    const lists = text === before.slice(from) || this.request.keymap?.variables.get('show-all-if-ambiguous') === 'on';
    if (lists && items.length > 1) this.#menu = { items, page: 0 };
  }
}
