import { EventEmitter } from 'builtin:events';
import { runtime } from 'builtin:runtime';
import type { Data } from '../../runtime/contract.js';
import { invalidType } from '../../runtime/node-error.js';
import { systemError } from './system-error.js';

type Done = (error?: Error | null) => void;

/** stdout or stderr. It is writable enough for `pipe` and `pipeline`, without the cost of loading `stream`. */
export class StandardOutput extends EventEmitter {
  readonly fd: number;
  readonly writable = true;
  readonly isTTY: true | undefined;
  #draining = false;

  constructor(fd: number) {
    super();
    this.fd = fd;
    this.isTTY = runtime.call('terminal', fd) ? true : undefined;
  }

  get columns(): number | undefined {
    return runtime.call('terminal', this.fd)?.columns;
  }

  get rows(): number | undefined {
    return runtime.call('terminal', this.fd)?.rows;
  }

  write(chunk: unknown, encoding?: string | Done, callback?: Done): boolean {
    const done = typeof encoding === 'function' ? encoding : callback;
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
      throw invalidType('chunk', 'of type string or an instance of Buffer or Uint8Array', chunk);
    }
    const isEncoded = typeof chunk === 'string' && typeof encoding === 'string';
    const data: Data = isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : chunk;
    let hasRoom: boolean;
    try {
      hasRoom = runtime.call('write', this.fd, null, data);
    } catch (error) {
      throw systemError(error, 'write');
    }
    if (!hasRoom && !this.#draining) {
      this.#draining = true;
      const drained = (): void => {
        this.#draining = false;
        this.emit('drain');
      };
      runtime.when(runtime.request('drain', this.fd), drained, (error) => this.emit('error', error));
    }
    if (done && hasRoom) runtime.nextTick(() => done(null));
    else if (done) this.once('drain', () => done(null));
    return hasRoom;
  }

  /** The descriptor stays open, as in Node. */
  end(...args: unknown[]): this {
    const done = typeof args.at(-1) === 'function' ? (args.pop() as Done) : undefined;
    if (args[0] !== undefined) this.write(args[0], args[1] as string | undefined);
    runtime.nextTick(() => {
      this.emit('finish');
      done?.();
    });
    return this;
  }

  cork(): void {}

  uncork(): void {}

  getWindowSize(): (number | undefined)[] {
    return [this.columns, this.rows];
  }

  getColorDepth(): number {
    return this.isTTY && !runtime.process.env.NO_COLOR ? 24 : 1;
  }

  hasColors(count: unknown = 16): boolean {
    return 2 ** this.getColorDepth() >= (typeof count === 'number' ? count : 16);
  }

  cursorTo(column: number, row?: number): boolean {
    return this.write(typeof row === 'number' ? `\x1b[${row + 1};${column + 1}H` : `\x1b[${column + 1}G`);
  }

  moveCursor(across: number, down: number): boolean {
    const move = (by: number, back: string, forth: string): string =>
      by ? `\x1b[${Math.abs(by)}${by < 0 ? back : forth}` : '';
    return this.write(move(across, 'D', 'C') + move(down, 'A', 'B'));
  }

  clearLine(direction: number): boolean {
    return this.write(`\x1b[${direction < 0 ? 1 : direction > 0 ? 0 : 2}K`);
  }

  clearScreenDown(): boolean {
    return this.write('\x1b[0J');
  }
}
