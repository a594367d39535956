import { describeError } from '../../../kernel/errors.js';
import { Interrupt } from '../../../kernel/process/signals.js';
import type { ToolContext } from '../../tool-context.js';
import { cellsOf, columnOf, stepBack, stepForward } from '../lib/cells.js';
import { type Frame, FullScreen } from '../lib/full-screen.js';
import { isPrintable, keyMap, nameKey } from '../lib/keys.js';
import type { TextBuffer } from './buffer.js';
import { Dialogs } from './dialogs.js';
import { Display, textHeight } from './display.js';
import type { Document } from './document.js';
import { Search } from './search.js';

export interface EditorSettings {
  lineNumbers: boolean;
  autoindent: boolean;
  tabsToSpaces: boolean;
  tabSize: number;
  view: boolean;
  constantShow: boolean;
  /** What was last cut or copied. It is here so that it lasts from one file to the next. */
  clipboard: string;
}

export const EDITOR_KEYS = `^ is Ctrl. M- is Alt, or Esc and then the key.
^S         save                      ^O         save under a name
^X         leave                     ^R         insert a file
^F, ^W     search                    ^B, ^Q     search backwards
M-F, M-W   next match                M-B, M-Q   previous match
^\\, M-R    replace                   ^/, M-G    go to a line
^K         cut a line or selection   M-6        copy it
^U         paste                     M-A, ^6    start or drop a selection
M-U        undo                      M-E        redo
^A, ^E     start and end of line     M-\\, M-/   start and end of file
^Y, ^V     a screen up and down      ^left      a word back; ^right, on
^C         show the position         M-N        switch line numbers
^G         list the keys             ^Z         suspend`;

const SHORTCUTS = [
  '^S Save',
  '^X Exit',
  '^F Where Is',
  '^G Help',
  '^K Cut',
  '^U Paste',
  'M-U Undo',
  'M-E Redo',
  '^O Write Out',
  '^\\ Replace',
  '^C Location',
  '^/ Go To Line',
  'M-A Set Mark',
  'M-6 Copy',
];
const WORD = /[\p{L}\p{N}_]/u;

/** Keys of one kind in a row belong together: they are undone at once, add to one cut, or aim for one column. */
type Kind = 'typing' | 'erasing' | 'cutting' | 'copying' | 'vertical';

interface Action {
  run: (key: string) => unknown;
  kind?: Kind;
  edits?: boolean;
}

export class Editor {
  readonly #document: Document;
  readonly #buffer: TextBuffer;
  readonly #settings: EditorSettings;
  readonly #screen: FullScreen;
  readonly #display: Display;
  readonly #dialogs: Dialogs;
  readonly #search: Search;
  #lastKind: Kind | undefined;
  #goalColumn = 0;
  #done = false;

  constructor(ctx: ToolContext, document: Document, settings: EditorSettings) {
    this.#document = document;
    this.#buffer = document.buffer;
    this.#settings = settings;
    this.#screen = new FullScreen(ctx, () => this.#frame(), { editing: true });
    this.#display = new Display(this.#buffer);
    this.#dialogs = new Dialogs(this.#screen);
    this.#search = new Search(ctx, this.#buffer, this.#dialogs);
    this.#dialogs.message = document.greeting;
  }

  async run(): Promise<void> {
    while (!this.#done) {
      const key = await this.#screen.readCommand();
      const action = isPrintable(key) ? this.#typing : this.#actions.get(key);
      this.#dialogs.message = this.#search.found = undefined;
      if (!action?.kind || action.kind !== this.#lastKind) this.#buffer.endStep();
      if (!action) this.#dialogs.message = `Unbound key: ${key}`;
      else if (action.edits && this.#settings.view) this.#dialogs.message = 'Key is invalid in view mode';
      else await this.#attempt(() => action.run(key));
      this.#lastKind = action?.kind;
    }
    this.#screen.close();
  }

  /** Takes `LINE` or `LINE,COLUMN`. A negative line counts from the end. */
  goTo(place: string): void {
    const buffer = this.#buffer;
    const [, line, column = '1'] = /^\s*(-?\d+)(?:[,: ]\s*(\d+))?\s*$/.exec(place) ?? [];
    if (!line) return void (this.#dialogs.message = 'Invalid line or column number');
    const start = buffer.lineAfter(line[0] === '-' ? buffer.text.length : 0, Number(line) - Number(line[0] !== '-'));
    this.#moveToColumn(start, Number(column) - 1);
  }

  /** A bad pattern or a missing file must not end the editor, and lose the user's work. */
  async #attempt(work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof Interrupt) throw error;
      this.#dialogs.message = describeError(error);
    }
  }

  readonly #typing: Action = { kind: 'typing', edits: true, run: (key) => this.#buffer.insert(key) };

  readonly #actions = keyMap<Action>({
    left: this.#motion(({ text, cursor }) => stepBack(text, cursor)),
    right: this.#motion(({ text, cursor }) => stepForward(text, cursor)),
    'C-left': this.#motion(() => this.#wordBack()),
    'C-right': this.#motion(() => this.#wordForward()),
    'home ^A': this.#motion((buffer) => buffer.lineStart()),
    'end ^E': this.#motion((buffer) => buffer.lineEnd()),
    'C-home M-\\': this.#motion(() => 0),
    'C-end M-/': this.#motion(({ text }) => text.length),
    'up ^P': { kind: 'vertical', run: () => this.#moveByLines(-1) },
    'down ^N': { kind: 'vertical', run: () => this.#moveByLines(1) },
    'pageup ^Y': { kind: 'vertical', run: () => this.#turnPage(-1) },
    'pagedown ^V': { kind: 'vertical', run: () => this.#turnPage(1) },
    '^_ M-g': { run: () => this.#askPlace() },
    enter: { edits: true, run: () => this.#breakLine() },
    tab: { ...this.#typing, run: () => this.#insertTab() },
    backspace: { kind: 'erasing', edits: true, run: () => this.#eraseTo(stepBack) },
    'delete ^D': { kind: 'erasing', edits: true, run: () => this.#eraseTo(stepForward) },
    'M-backspace': { edits: true, run: () => this.#eraseTo(() => this.#wordBack()) },
    'C-delete': { edits: true, run: () => this.#eraseTo(() => this.#wordForward()) },
    paste: { run: () => this.#takePaste() },
    '^K': { kind: 'cutting', edits: true, run: () => this.#buffer.replace(...this.#copy('cutting'), '') },
    'M-6 M-^': { kind: 'copying', run: () => this.#copy('copying') },
    '^U': { edits: true, run: () => this.#buffer.insert(this.#settings.clipboard) },
    'M-a ^^': { run: () => this.#switchMark() },
    'M-u': { edits: true, run: () => this.#say(this.#buffer.undo() ? 'Undone' : 'Nothing to undo') },
    'M-e': { edits: true, run: () => this.#say(this.#buffer.redo() ? 'Redone' : 'Nothing to redo') },
    '^F ^W': { run: () => this.#search.start(1) },
    '^B ^Q': { run: () => this.#search.start(-1) },
    'M-f M-w': { run: () => this.#search.again(1) },
    'M-b M-q': { run: () => this.#search.again(-1) },
    '^\\ M-r': { edits: true, run: () => this.#search.replace() },
    '^S ^O': { edits: true, run: (key) => this.#document.save(this.#dialogs, key === '^O') },
    '^R': { edits: true, run: () => this.#document.insertFile(this.#dialogs) },
    '^C': { run: () => this.#say(this.#position()) },
    'M-n M-#': { run: () => (this.#settings.lineNumbers = !this.#settings.lineNumbers) },
    '^G': { run: () => this.#screen.showText(EDITOR_KEYS) },
    '^X': { run: () => this.#leave() },
  });

  #motion(destination: (buffer: TextBuffer) => number): Action {
    return { run: () => (this.#buffer.cursor = destination(this.#buffer)) };
  }

  #say(message: string): void {
    this.#dialogs.message = message;
  }

  get #column(): number {
    const start = this.#buffer.lineStart();
    return columnOf(this.#buffer.text.slice(start), this.#buffer.cursor - start, this.#settings);
  }

  #moveToColumn(lineStart: number, goal: number): void {
    const buffer = this.#buffer;
    let column = 0;
    buffer.cursor = buffer.lineEnd(lineStart);
    for (const { at, width } of cellsOf(buffer.text.slice(lineStart, buffer.cursor), this.#settings))
      if ((column += width) > goal) return void (buffer.cursor = lineStart + at);
  }

  #moveByLines(count: number): void {
    if (this.#lastKind !== 'vertical') this.#goalColumn = this.#column;
    this.#moveToColumn(this.#buffer.lineAfter(this.#buffer.cursor, count), this.#goalColumn);
  }

  #turnPage(direction: number): void {
    const count = direction * Math.max(1, textHeight(this.#screen.rows) - 2);
    this.#moveByLines(count);
    if (this.#buffer.lineEnd() < this.#buffer.text.length) this.#display.scroll(count);
  }

  #isWordAt(at: number): boolean {
    return WORD.test(this.#buffer.text.slice(at, stepForward(this.#buffer.text, at)));
  }

  #wordForward(): number {
    let { text, cursor: at } = this.#buffer;
    for (const inWord of [true, false])
      while (at < text.length && this.#isWordAt(at) === inWord) at = stepForward(text, at);
    return at;
  }

  #wordBack(): number {
    let { text, cursor: at } = this.#buffer;
    for (const inWord of [false, true])
      while (at > 0 && this.#isWordAt(stepBack(text, at)) === inWord) at = stepBack(text, at);
    return at;
  }

  async #askPlace(): Promise<void> {
    const place = await this.#dialogs.ask({ label: () => 'Enter line number, column number: ' });
    if (place) this.goTo(place);
  }

  #breakLine(): void {
    const buffer = this.#buffer;
    const indent = /^[ \t]*/.exec(buffer.text.slice(buffer.lineStart(), buffer.cursor))?.[0];
    buffer.insert(this.#settings.autoindent ? `\n${indent}` : '\n');
  }

  #insertTab(): void {
    const { tabsToSpaces, tabSize } = this.#settings;
    this.#buffer.insert(tabsToSpaces ? ' '.repeat(tabSize - (this.#column % tabSize)) : '\t');
  }

  #eraseTo(destination: (text: string, cursor: number) => number): void {
    const { text, cursor } = this.#buffer;
    const other = destination(text, cursor);
    this.#buffer.replace(Math.min(cursor, other), Math.max(cursor, other), '');
  }

  /** Pasted text is never taken for commands, nor indented. */
  async #takePaste(): Promise<void> {
    let text = '';
    for (let sent; nameKey((sent = await this.#screen.readRaw())) !== 'paste-end'; ) text += sent;
    if (!this.#settings.view) this.#buffer.insert(text.replace(/\r\n?/g, '\n'));
  }

  /** Copies the selection or else the line, and gives where that is. */
  #copy(kind: Kind): [number, number] {
    const buffer = this.#buffer;
    const { selection, text } = buffer;
    const range = selection ?? [buffer.lineStart(), Math.min(text.length, buffer.lineEnd() + 1)];
    const copied = text.slice(...range);
    if (copied === '') this.#say(kind === 'cutting' ? 'Nothing was cut' : 'Nothing was copied');
    else {
      const kept = this.#lastKind === kind ? this.#settings.clipboard : '';
      this.#settings.clipboard = kept + copied + (selection || copied.endsWith('\n') ? '' : '\n');
    }
    if (!selection && kind === 'copying') buffer.cursor = range[1];
    buffer.mark = undefined;
    return range;
  }

  #switchMark(): void {
    const buffer = this.#buffer;
    buffer.mark = buffer.selection ? undefined : buffer.cursor;
    this.#say(buffer.selection ? 'Mark Set' : 'Mark Unset');
  }

  async #leave(): Promise<void> {
    const asks = this.#buffer.modified && !this.#settings.view;
    const answer = asks ? await this.#dialogs.choose('Save modified buffer?', 'Yes', 'No') : 'No';
    this.#done = answer === 'No' || (answer === 'Yes' && (await this.#document.save(this.#dialogs, true)));
  }

  #position(): string {
    const buffer = this.#buffer;
    return `line ${buffer.lineNumber()}/${buffer.lineNumber(buffer.text.length)}, col ${this.#column + 1}`;
  }

  #frame(): Frame {
    const { lineNumbers, tabSize, view, constantShow } = this.#settings;
    const state = {
      name: this.#document.path,
      state: view ? 'View' : this.#buffer.modified ? 'Modified' : '',
      message: this.#dialogs.message ?? (constantShow ? this.#position() : undefined),
      shortcuts: this.#dialogs.shortcuts ?? SHORTCUTS,
      highlight: this.#search.found ?? this.#buffer.selection,
      lineNumbers,
      tabSize,
    };
    return this.#display.frame(state, this.#screen.columns, this.#screen.rows);
  }
}
