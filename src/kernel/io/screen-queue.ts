/** The screen behind a tty. It calls `done` when it has shown the text, which is what paces writers. */
export type Screen = (text: string, done: () => void) => void;

// What the screen has been given cannot be taken back, so it is kept to what a frame or two can show.
const WINDOW = 64 * 1024;
const PIECE = WINDOW / 4;

const isLeadSurrogate = (code: number): boolean => (code & 0xfc00) === 0xd800;

/** Text on its way to a screen, which gets a little at a time however much is written at once. */
export class ScreenQueue {
  readonly #screen: Screen;
  readonly #onRoom: () => void;
  readonly #pieces: string[] = [];
  /** What follows the pieces, and is too short to be one. */
  #rest = '';
  #backlog = 0;
  #unshown = 0;
  #feeding = false;

  constructor(screen: Screen, onRoom: () => void) {
    this.#screen = screen;
    this.#onRoom = onRoom;
  }

  /** How much the screen has yet to be given. */
  get backlog(): number {
    return this.#backlog;
  }

  push(text: string): void {
    this.#backlog += text.length;
    this.#rest += text;
    // Cutting also flattens: a string built by many small appends takes some 30 bytes for each until then.
    while (this.#rest.length > PIECE) {
      const length = PIECE + Number(isLeadSurrogate(this.#rest.charCodeAt(PIECE - 1)));
      this.#pieces.push(this.#rest.slice(0, length));
      this.#rest = this.#rest.slice(length);
    }
    this.#feed();
  }

  discardBacklog(): void {
    this.#rest = '';
    this.#backlog = this.#pieces.length = 0;
    this.#onRoom();
  }

  #feed(): void {
    if (this.#feeding) return;
    this.#feeding = true;
    try {
      while (this.#backlog > 0 && this.#unshown < WINDOW) this.#show(this.#takePiece());
    } finally {
      this.#feeding = false;
    }
  }

  #takePiece(): string {
    let piece = this.#pieces.shift();
    if (piece === undefined) [piece, this.#rest] = [this.#rest, ''];
    this.#backlog -= piece.length;
    return piece;
  }

  #show(piece: string): void {
    this.#unshown += piece.length;
    this.#screen(piece.toWellFormed().replaceAll('\n', '\r\n'), () => {
      this.#unshown -= piece.length;
      const hadBacklog = this.#backlog > 0;
      this.#feed();
      if (hadBacklog && this.#backlog === 0) this.#onRoom();
    });
  }
}
