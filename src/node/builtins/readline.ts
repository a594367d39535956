// Lines are edited by the terminal itself, so there is no history or completion here.
import { EventEmitter } from 'builtin:events';
import type { Readable } from 'builtin:stream';
import { StringDecoder } from 'builtin:string_decoder';
import { nodeError } from '../runtime/node-error.js';
import { StandardOutput } from './parts/standard-output.js';

type Sink = { write(text: string): unknown };
type Options = { input: Readable; output?: Sink; prompt?: string };

class Interface extends EventEmitter {
  readonly input: Readable;
  readonly output: Sink | undefined;
  closed = false;
  #prompt: string;
  #partial = '';
  #answer: ((line: string) => void) | undefined;
  readonly #decoder = new StringDecoder();

  constructor({ input, output, prompt = '> ' }: Options) {
    super();
    this.input = input;
    this.output = output;
    this.#prompt = prompt;
    input.on('data', this.#receive).on('end', this.#end).on('error', this.#fail).resume();
  }

  setPrompt(prompt: string): void {
    this.#prompt = prompt;
  }

  prompt(): void {
    this.input.resume();
    this.output?.write(this.#prompt);
  }

  /** Without a callback, it gives a promise. */
  question(query: string, ...rest: unknown[]): Promise<string> | undefined {
    const answer = rest.find((one) => typeof one === 'function') as ((line: string) => void) | undefined;
    if (!answer) return new Promise((resolve) => void this.question(query, resolve));
    if (this.closed) throw nodeError('ERR_USE_AFTER_CLOSE', 'readline was closed');
    this.#answer = answer;
    this.input.resume();
    return void this.output?.write(query);
  }

  pause(): this {
    this.input.pause();
    return this;
  }

  resume(): this {
    this.input.resume();
    return this;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.input.off('data', this.#receive).off('end', this.#end).off('error', this.#fail).pause();
    this.emit('close');
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<string> {
    let ready: string[] = [];
    let failure: Error | undefined;
    let wake = (): void => {};
    this.on('line', (line: string) => ready.push(line)).on('error', (error: Error) => (failure = error));
    for (const event of ['line', 'error', 'close']) this.on(event, () => wake());
    try {
      while (ready.length > 0 || (!this.closed && !failure)) {
        if (ready.length === 0) {
          this.resume();
          await new Promise<void>((resolve) => (wake = resolve));
        }
        const lines = ready;
        ready = [];
        this.pause();
        yield* lines;
      }
      if (failure) throw failure;
    } finally {
      this.close();
    }
  }

  readonly #receive = (chunk: Buffer | string): void => {
    const lines = (typeof chunk === 'string' ? chunk : this.#decoder.write(chunk)).split('\n');
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop() as string;
    for (const line of lines) this.#deliver(line);
  };

  readonly #end = (): void => {
    const last = this.#partial + this.#decoder.end();
    if (last) this.#deliver(last);
    this.close();
  };

  readonly #fail = (error: Error): void => void this.emit('error', error);

  #deliver(text: string): void {
    const line = text.endsWith('\r') ? text.slice(0, -1) : text;
    const answer = this.#answer;
    this.#answer = undefined;
    if (answer) answer(line);
    else this.emit('line', line);
  }
}

function createInterface(first: Options | Readable, output?: Sink): Interface {
  return new Interface('input' in first ? first : { input: first, output });
}

const cursor = StandardOutput.prototype;

export default {
  Interface,
  createInterface,
  cursorTo: (stream: Sink, column: number, row?: number): boolean => cursor.cursorTo.call(stream, column, row),
  moveCursor: (stream: Sink, across: number, down: number): boolean => cursor.moveCursor.call(stream, across, down),
  clearLine: (stream: Sink, direction: number): boolean => cursor.clearLine.call(stream, direction),
  clearScreenDown: (stream: Sink): boolean => cursor.clearScreenDown.call(stream),
  promises: { Interface, createInterface },
};
