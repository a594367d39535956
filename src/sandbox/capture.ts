import { TextSink } from '../kernel/io/text-sink.js';
import { Appender } from '../text/ropes.js';

/** One of a run's output streams: it is kept up to a limit, and passed on to a listener as it comes. */
export class Capture {
  text = '';
  readonly file: TextSink;
  #open = true;

  constructor(limit: number, listener: (text: string) => void, onOverflow: () => void) {
    const appender = new Appender();
    this.file = new TextSink((piece) => {
      const room = limit - this.text.length;
      if (this.#open) this.text = appender.append(this.text, piece.length > room ? piece.slice(0, room) : piece);
      if (this.#open && piece.length > room) onOverflow();
      else listener(piece);
    });
  }

  /** Ends the capture. What a job writes later still reaches the listener. */
  finish(): string {
    this.file.flush();
    this.#open = false;
    return this.text;
  }
}
