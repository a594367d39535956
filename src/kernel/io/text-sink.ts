import { recompose, StreamDecoder } from '../../text/bytes.js';
import { flattened } from '../../text/ropes.js';
import { OpenFile } from './open-file.js';

/** Hands what is written to a callback as text, with no character split between calls. */
export class TextSink extends OpenFile {
  readonly #receive: (text: string) => void;
  #decoder: StreamDecoder | undefined;

  constructor(receive: (text: string) => void) {
    super('pipe:', false, true);
    this.#receive = receive;
  }

  override write(data: string | Uint8Array): void {
    let text: string;
    if (typeof data !== 'string') text = (this.#decoder ??= new StreamDecoder()).push(data);
    else text = this.#decoder ? this.#decoder.flush() + data : data;
    // A receiver would keep alive all the pieces that the text was built from.
    if (text) this.#receive(recompose(flattened(text)));
  }

  /** Hands over a character that was left unfinished. */
  flush(): void {
    this.write('');
  }
}
