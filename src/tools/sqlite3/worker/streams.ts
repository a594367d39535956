// Buffered text on the kernel's descriptors. A name that starts with `|` is a script to pipe to or from.
import { encode, StreamDecoder } from '../../../text/bytes.js';
import { writeAll } from '../../../workers/channel.js';
import { POSITION } from '../../../workers/protocol.js';
import { at, attempt, call, Complaint, type Host } from './host.js';

const READ_BYTES = 64 * 1024;
const BUFFERED_LENGTH = 16 * 1024;
const UTF16_BY_MARK: Record<string, string> = { '255,254': 'utf-16le', '254,255': 'utf-16be' };

abstract class Stream {
  readonly name: string;
  protected readonly host: Host;
  protected readonly fd: number;
  #isClosed = false;

  constructor(host: Host, fd: number, name: string) {
    this.host = host;
    this.fd = fd;
    this.name = name;
  }

  /** A script's failure is a complaint, since its part of the work is missing. */
  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    if (!this.name.startsWith('|')) return this.host.ask('close', this.fd);
    const status = await this.host.ask('closePipe', this.fd);
    if (status !== 0) throw new Complaint(`Error: "${this.name}" ended with status ${status}`);
  }
}

async function openDescriptor(host: Host, name: string, isOutput: boolean): Promise<number> {
  if (name.startsWith('|')) return host.ask('openPipe', name.slice(1), isOutput ? 0 : 1);
  const options = isOutput ? { write: true, create: true, truncate: true } : { read: true };
  const file = await host.run(attempt(call('open', at(name), options)));
  if (file?.kind === 'directory') await host.ask('close', file.fd);
  else if (file) return file.fd;
  throw new Complaint(`Error: cannot open "${name}"`);
}

export class Reader extends Stream {
  #decoder: { push(bytes: Uint8Array): string; flush(): string } | undefined;
  #hasEnded = false;
  #lines: string[] = [];
  #partial = '';

  static async open(host: Host, name: string): Promise<Reader> {
    return new Reader(host, await openDescriptor(host, name, false), name);
  }

  /** The next piece of text, which may be empty, or `null` at the end. */
  async read(): Promise<string | null> {
    if (this.#hasEnded) return null;
    const bytes = (await this.host.ask('read', this.fd, POSITION, READ_BYTES, true)).slice();
    this.#hasEnded = bytes.length === 0;
    if (this.#decoder) return this.#hasEnded ? this.#decoder.flush() : this.#decoder.push(bytes);
    // Windows and spreadsheets put a byte order mark in front, and may write UTF-16.
    const encoding = UTF16_BY_MARK[bytes.subarray(0, 2).join()] as string | undefined;
    const wide = encoding ? new TextDecoder(encoding) : undefined;
    this.#decoder = wide
      ? { push: (more) => wide.decode(more, { stream: true }), flush: () => wide.decode() }
      : new StreamDecoder();
    return this.#decoder.push(bytes).replace(/^\ufeff/, '');
  }

  /** Without its ending. */
  async readLine(): Promise<string | null> {
    while (this.#lines.length === 0) {
      const text = await this.read();
      if (text === null && this.#partial === '') return null;
      const lines = (text ?? '\n').split('\n');
      lines[0] = this.#partial + lines[0];
      this.host.checkLength(lines[0].length);
      this.#partial = lines.pop() as string;
      this.#lines = lines.reverse();
    }
    const line = this.#lines.pop() as string;
    return line.endsWith('\r') ? line.slice(0, -1) : line;
  }
}

export class Writer extends Stream {
  #buffer = '';

  static async open(host: Host, name: string): Promise<Writer> {
    return new Writer(host, await openDescriptor(host, name, true), name);
  }

  get isTerminal(): boolean {
    return this.host.isTerminal(this.fd);
  }

  /** Gives a promise when the buffer was due to be sent. */
  write(text: string): Promise<void> | undefined {
    this.#buffer += text;
    return this.#buffer.length >= BUFFERED_LENGTH || this.isTerminal ? this.flush() : undefined;
  }

  async flush(): Promise<void> {
    if (this.#buffer === '') return;
    const bytes = encode(this.#buffer);
    this.#buffer = '';
    await this.host.run(writeAll(this.fd, POSITION, bytes));
  }

  override async close(): Promise<void> {
    try {
      await this.flush();
    } finally {
      await super.close();
    }
  }
}
