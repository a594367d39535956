import { hasCode, VFSError } from '../../../kernel/errors.js';
import type { KernelExecOptions } from '../../../kernel/process/exec.js';
import { FileInput } from '../../../kernel/io/input.js';
import { CHUNK_BYTES, type OpenFile } from '../../../kernel/io/open-file.js';
import { FileOutput, type Output } from '../../../kernel/io/output.js';
import { createPipe } from '../../../kernel/io/pipe.js';
import type { Coding } from '../../text/lib/byte-locale.js';
import type { ToolContext } from '../../tool-context.js';
import { RecordReader } from './record-reader.js';
import type { Runtime } from './runtime.js';
import { Fatal } from './values.js';

type Destination = Pick<Output, 'write' | 'drain'>;

interface Channel {
  writer?: Writer;
  reader?: RecordReader;
  writeEnd?: OpenFile;
  readEnd?: OpenFile;
  /** The status of its command. */
  exited?: Promise<number>;
}

/** Text on its way out. It leaves in batches, when the streams are flushed. */
export class Writer {
  pending = '';
  destination: Destination;
  readonly #coding: Coding;

  constructor(destination: Destination, coding: Coding) {
    this.#coding = coding;
    this.destination = destination;
  }

  redirect(destination: Destination): void {
    this.release();
    this.destination = destination;
  }

  release(): void {
    const { pending } = this;
    this.pending = '';
    if (pending !== '') this.destination.write(this.#coding.toOutput(pending));
  }
}

/** Standard output, and the files and commands that the program has opened by name. */
export class Streams {
  readonly stdout: Writer;
  readonly #runtime: Runtime;
  readonly #ctx: ToolContext;
  readonly #stderr: Writer;
  readonly #channels = new Map<string, Map<string, Channel>>(
    ['>', '<', '|>', '|<', '|&'].map((way) => [way, new Map()]),
  );
  readonly #opened = new Set<Channel>();
  readonly #unflushed = new Set<Writer>();
  #unflushedSize = 0;
  #stdin: RecordReader | undefined;

  constructor(runtime: Runtime) {
    const { ctx } = runtime;
    this.#runtime = runtime;
    this.#ctx = ctx;
    this.stdout = new Writer(ctx.stdout, runtime.coding);
    this.#stderr = new Writer(ctx.stderr, runtime.coding);
    // They have no descriptors, which a command would inherit and so keep a pipe from ending.
    ctx.defer(() => this.#opened.forEach(releaseEnds), { label: 'close files and pipes', essential: true });
  }

  get stdin(): RecordReader {
    return (this.#stdin ??= new RecordReader(this.#runtime, this.#ctx.stdin));
  }

  write(writer: Writer, text: string): void {
    writer.pending += text;
    this.#runtime.charge(text.length);
    if (writer === this.stdout) return;
    if (writer === this.#stderr) {
      if (this.#ctx.stdout.isTTY) this.stdout.release();
      writer.release();
    }
    this.#unflushed.add(writer);
    this.#unflushedSize += text.length;
  }

  get needsFlush(): boolean {
    const size = this.#unflushedSize + this.stdout.pending.length;
    return size >= CHUNK_BYTES || (this.stdout.pending !== '' && this.#ctx.stdout.isTTY);
  }

  /** Writes everything without waiting. */
  release(): void {
    this.stdout.release();
    for (const writer of this.#unflushed) writer.release();
  }

  async flush(): Promise<void> {
    this.release();
    const writers = [this.stdout, ...this.#unflushed];
    this.#unflushed.clear();
    this.#unflushedSize = 0;
    for (const writer of writers) await writer.destination.drain();
  }

  isOpen(name: string): boolean {
    return [...this.#channels.values()].some((channels) => channels.has(name));
  }

  writerFor(mode: string, name: string): Writer {
    const way = mode === '|' ? '|>' : mode === '>>' ? '>' : mode;
    let channel = this.#channels.get(way)?.get(name);
    if (!channel && way === '>') {
      if (name === '/dev/stdout' || name === '/dev/fd/1' || name === '-') return this.stdout;
      if (name === '/dev/stderr' || name === '/dev/fd/2') return this.#stderr;
    }
    channel ??= this.#open(way, name, () => (way === '>' ? this.#create(name, mode === '>>') : this.#start(way, name)));
    if (!channel.writer) throw new Fatal('print: attempt to write to closed write end of two-way pipe');
    return channel.writer;
  }

  /** Throws a `VFSError` if a file cannot be opened. */
  readerFor(mode: string, name: string): RecordReader {
    const way = mode === '|' ? '|<' : mode;
    if (way === '<' && (name === '-' || name === '/dev/stdin')) return this.stdin;
    const channel =
      this.#channels.get(way)?.get(name) ??
      this.#open(way, name, () => (way === '<' ? this.#reading(this.#openForReading(name)) : this.#start(way, name)));
    if (!channel.reader) throw new Fatal('getline: attempt to read from closed read end of two-way pipe');
    return channel.reader;
  }

  /** Gives a command's status, 0 for a file, or -1 if nothing of that name is open. `end` is `to` or `from`. */
  async close(name: string, end?: string): Promise<number> {
    let status = -1;
    this.stdout.release();
    for (const [way, channels] of this.#channels) {
      const channel = channels.get(name);
      if (!channel) continue;
      if (way === '|&' && end === 'to') {
        closeWriter(channel);
        return 0;
      }
      channels.delete(name);
      status = await this.#finish(channel);
    }
    return status;
  }

  async closeAll(): Promise<void> {
    // As with gawk's buffer, what END printed follows the output of a pipe that was left open, except on a terminal.
    if (this.#ctx.stdout.isTTY) this.stdout.release();
    for (const channel of [...this.#opened].reverse()) await this.#finish(channel);
    await this.flush();
  }

  async system(command: string): Promise<number> {
    await this.flush();
    return this.#exec(command);
  }

  async #finish(channel: Channel): Promise<number> {
    if (channel.writer) this.#unflushed.delete(channel.writer);
    closeWriter(channel);
    releaseEnds(channel);
    this.#opened.delete(channel);
    return (await channel.exited) ?? 0;
  }

  #open(way: string, name: string, open: () => Channel): Channel {
    if (name === '') throw new Fatal(`expression for \`${way[0]}' redirection has null string value`);
    const channel = open();
    this.#channels.get(way)?.set(name, channel);
    this.#opened.add(channel);
    return channel;
  }

  #openForReading(path: string): OpenFile {
    this.release();
    return this.#ctx.vfs.open(this.#runtime.outsideText(path), { read: true });
  }

  #reading(readEnd: OpenFile): Channel {
    return { readEnd, reader: new RecordReader(this.#runtime, new FileInput(this.#ctx.process, readEnd)) };
  }

  #create(path: string, append: boolean): Channel {
    try {
      const writeEnd = this.#ctx.vfs.open(this.#runtime.outsideText(path), {
        write: true,
        create: true,
        append,
        truncate: !append,
      });
      return { writeEnd, writer: new Writer(new FileOutput(this.#ctx.process, writeEnd), this.#runtime.coding) };
    } catch (error) {
      throw error instanceof VFSError ? new Fatal(`cannot redirect to \`${path}': ${error.description}`) : error;
    }
  }

  #start(way: string, command: string): Channel {
    const { process, limits } = this.#ctx;
    const input = way === '|<' ? undefined : createPipe(limits);
    const output = way === '|>' ? undefined : createPipe(limits);
    const childEnds = [input?.reader, output?.writer];
    const letGo = (): void => childEnds.splice(0).forEach((end) => end?.release());
    this.release();
    const exited = this.#exec(command, {
      stdin: input && new FileInput(process, input.reader),
      stdout: output && new FileOutput(process, output.writer),
      prepare: letGo,
    }).finally(letGo);
    // A failure to start is reported when the pipe is closed.
    exited.catch(() => {});
    const channel: Channel = { ...(output && this.#reading(output.reader)), exited, writeEnd: input?.writer };
    if (input) channel.writer = new Writer(this.#pipeDestination(input.writer, command), this.#runtime.coding);
    return channel;
  }

  /** A command that stops reading must not raise SIGPIPE in awk. It is an error only if output keeps coming. */
  #pipeDestination(pipe: OpenFile, command: string): Destination {
    const { process } = this.#ctx;
    let dropped = 0;
    return {
      write(text) {
        try {
          pipe.write(text, process);
        } catch (error) {
          if (!hasCode(error, 'EPIPE')) throw error;
          if (dropped > CHUNK_BYTES) throw new Fatal(`print to "${command}" failed: Broken pipe`);
          dropped += text.length;
        }
      },
      async drain() {
        while (pipe.congested) await process.wait<void>((resolve) => pipe.onChange(resolve));
      },
    };
  }

  #exec(command: string, options?: KernelExecOptions): Promise<number> {
    const runtime = this.#runtime;
    const variables = Array.from(runtime.table('ENVIRON'), ([name, value]) => [
      runtime.outsideText(name),
      runtime.outsideText(value),
    ]);
    return this.#ctx.exec(runtime.outsideText(command), {
      ...options,
      env: Object.fromEntries(variables),
      replaceEnv: true,
    });
  }
}

function closeWriter(channel: Channel): void {
  channel.writer?.release();
  channel.writeEnd?.release();
  channel.writer = channel.writeEnd = undefined;
}

function releaseEnds(channel: Channel): void {
  channel.writeEnd?.release();
  channel.readEnd?.release();
  channel.writeEnd = channel.readEnd = undefined;
}
