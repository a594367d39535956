import type { Terminal } from '@xterm/xterm';
import { DeferStack } from '../defer/stack.js';
import { describeError } from '../kernel/errors.js';
import { openScreen, type Screen } from '../terminal/screen.js';
import type { ChangesView } from './changes/view.js';
import { byId, hint } from './dom.js';
import { saveAs } from './files/save.js';
import { isNarrow } from './layout.js';
import type { PanelView } from './panel/view.js';
import { preferences } from './preferences.js';
import type { Arrival, Place, Saving, Seat, Tab } from './workspace/types.js';

// In sessionStorage, so each tab comes back to its own.
const DIRECTORY_KEY = 'defersh-directory-v1';

/** This tab's terminal and what surrounds it. It is the same whichever tab has the sandbox. */
export class Page implements Tab {
  readonly screen: Screen;
  readonly terminal: Terminal;
  readonly place: Place = {};
  /** Whether closing the tab would lose anything. */
  isNeeded: () => boolean = () => false;
  #seat: Seat | undefined;
  #typedAhead = '';
  #greeted = false;
  #reloading = false;

  constructor() {
    const { theme, screenReader = false } = preferences;
    const xterm = { screenReaderMode: screenReader, fontSize: isNarrow() ? 13 : 14 };
    this.screen = openScreen(new DeferStack().defer, byId('terminal'), { theme, xterm });
    this.screen.hidePrompt = () => this.#seat?.hidePrompt().catch(() => {});
    const terminal = (this.terminal = this.screen.terminal);
    terminal.onData((data) => (this.#seat ? this.#seat.input(data) : (this.#typedAhead += data)));
    terminal.onResize(({ cols, rows }) => this.#seat?.resize(cols, rows));
    terminal.onTitleChange((title) => (document.title = title || 'defersh'));
    withSession((storage) => (this.place.cwd = storage.getItem(DIRECTORY_KEY) ?? undefined));
    addEventListener('beforeunload', (event) => {
      // Ctrl-W searches in nano, and no page can keep it from closing the tab.
      if (!this.#reloading && (this.isNeeded() || terminal.buffer.active.type === 'alternate')) event.preventDefault();
    });
    // Another tab may have taken the sandbox while this one was in the browser's history.
    addEventListener('pageshow', ({ persisted }) => persisted && this.reload());
  }

  get seat(): Seat {
    if (!this.#seat) throw new Error('the shell has not started yet');
    return this.#seat;
  }

  get arrival(): Arrival {
    return { ...this.place, cols: this.terminal.cols, rows: this.terminal.rows, greeted: this.#greeted };
  }

  /** With no seat, what is typed waits for the next. */
  sit(seat: Seat | undefined): void {
    this.#seat = seat;
    if (!seat) return;
    this.#greeted = true;
    seat.resize(this.terminal.cols, this.terminal.rows);
    if (this.#typedAhead) seat.input(this.#typedAhead);
    this.#typedAhead = '';
  }

  print(message: string): void {
    this.#seat?.print(message);
  }

  write(text: string): Promise<void> {
    return new Promise((resolve) => this.terminal.write(text, resolve));
  }

  showPanel(view: PanelView): void {
    // If it cannot be loaded, the next view tries again.
    import('./panel/index.js').then(
      ({ showPanel }) => showPanel(view),
      () => {},
    );
  }

  showChanges(view: ChangesView): void {
    import('./changes/cards.js').then(
      ({ showChanges }) => showChanges(this, view),
      () => {},
    );
  }

  hint(message: string): void {
    hint(message);
  }

  /** Does what a button asks for. `action` gives what to tell the user. */
  async attempt(action: () => Promise<string | undefined>): Promise<void> {
    const message = await action().catch((error: unknown) => `That failed: ${describeError(error)}`);
    this.terminal.focus();
    if (message === undefined) return;
    hint(message.split('\n')[0]);
    this.print(message);
  }

  showSaving({ state, unsaved }: Saving): void {
    byId('unsaved').textContent = state === 'saving' ? '' : 'Not saving';
    byId('saving').hidden = state !== 'saving' || !unsaved;
  }

  remember(place: Place): void {
    const { cwd } = Object.assign(this.place, place);
    if (place.cwd) withSession((storage) => storage.setItem(DIRECTORY_KEY, cwd as string));
  }

  saveAs(name: string, bytes: Uint8Array): void {
    saveAs(name, bytes);
  }

  reload(): void {
    this.#reloading = true;
    location.reload();
  }
}

function withSession(use: (storage: Storage) => unknown): void {
  try {
    use(sessionStorage);
  } catch {
    // Where storage is blocked, a reload starts at home.
  }
}
