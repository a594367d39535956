/** The screen behind a tty. It calls `done` when it has shown the text, which is what paces writers. */
export type Screen = (text: string, done: () => void) => void;

// What the screen has been given cannot be taken back, so it is kept to what a frame or two can show.
const WINDOW = 64 * 1024;

const isLeadSurrogate = (code: number): boolean => (code & 0xfc00) === 0xd800;

/** Text on its way to a screen, which gets a little at a time however much is written at once. */
export class ScreenQueue {
  readonly #screen: Screen;
  readonly #onRoom: () => void;
  #waiting = '';
  #unshown = 0;
  #feeding = false;

  constructor(screen: Screen, onRoom: () => void) {
    this.#screen = screen;
    this.#onRoom = onRoom;
  }

  /** How much the screen has yet to be given. */
  get backlog(): number {
    return this.#waiting.length;
  }

  push(text: string): void {
    this.#waiting += text;
    this.#feed();
  }

  discardBacklog(): void {
    this.#waiting = '';
    this.#onRoom();
  }

  #feed(): void {
    if (this.#feeding) return;
    this.#feeding = true;
    try {
      while (this.#waiting !== '' && this.#unshown < WINDOW) this.#show(this.#takePiece());
    } finally {
      this.#feeding = false;
    }
  }

  #takePiece(): string {
    const length = WINDOW / 4 + Number(isLeadSurrogate(this.#waiting.charCodeAt(WINDOW / 4 - 1)));
    const piece = this.#waiting.slice(0, length);
    this.#waiting = this.#waiting.slice(length);
    return piece;
  }

  #show(piece: string): void {
    this.#unshown += piece.length;
    this.#screen(piece.toWellFormed().replaceAll('\n', '\r\n'), () => {
      this.#unshown -= piece.length;
      const hadBacklog = this.#waiting !== '';
      this.#feed();
      if (hadBacklog && this.#waiting === '') this.#onRoom();
    });
  }
}
