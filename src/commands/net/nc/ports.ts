// Ports that exist only inside one sandbox. A connection is a pair of pipes.
import { FileInput } from '../../../kernel/io/input.js';
import type { OpenFile } from '../../../kernel/io/open-file.js';
import { createPipe } from '../../../kernel/io/pipe.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { CommandError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import type { Connection } from './connection.js';

/** One end of a connection, before a process has taken it. */
class End {
  readonly reader: OpenFile;
  readonly writer: OpenFile;
  readonly #hangUp: () => void;
  readonly gone: Promise<void>;
  #isSending = true;
  #isOpen = true;

  constructor(reader: OpenFile, writer: OpenFile, gone: Promise<void>, hangUp: () => void) {
    this.reader = reader;
    this.writer = writer;
    this.gone = gone;
    this.#hangUp = hangUp;
  }

  endSending(): void {
    if (this.#isSending) this.writer.release();
    this.#isSending = false;
  }

  close(): void {
    this.endSending();
    if (this.#isOpen) this.reader.release();
    this.#isOpen = false;
    this.#hangUp();
  }

  takenBy({ process }: ToolContext): Connection {
    const { writer, gone } = this;
    const input = new FileInput(process, this.reader);
    return {
      sendsLines: false,
      gone,
      async send(bytes) {
        if (!writer.broken) writer.write(bytes, process);
        while (writer.congested) await process.wait<void>((resolve) => writer.onChange(resolve));
      },
      endSending: () => this.endSending(),
      receive: () => input.readBytes(),
      close: () => this.close(),
    };
  }
}

interface Listener {
  backlog: End[];
  wake?: () => void;
}

const MOST_WAITING = 128;
const listenersByKernel = new WeakMap<Kernel, Map<number, Listener>>();

function listenersOf({ process: { kernel } }: ToolContext): Map<number, Listener> {
  if (!listenersByKernel.has(kernel)) listenersByKernel.set(kernel, new Map());
  return listenersByKernel.get(kernel) as Map<number, Listener>;
}

/** Holds the port until the command ends. The result waits for the next connection. */
export function listen(ctx: ToolContext, port: number): () => Promise<Connection> {
  const listeners = listenersOf(ctx);
  if (listeners.has(port)) throw new CommandError('Address already in use');
  const listener: Listener = { backlog: [] };
  listeners.set(port, listener);
  const release = (): void => {
    listeners.delete(port);
    for (const end of listener.backlog) end.close();
  };
  ctx.defer(release, { label: `close port ${port}`, essential: true });
  return async () => {
    while (listener.backlog.length === 0) await ctx.process.wait<void>((resolve) => void (listener.wake = resolve));
    return (listener.backlog.shift() as End).takenBy(ctx);
  };
}

export function connect(ctx: ToolContext, port: number): Connection | undefined {
  const listener = listenersOf(ctx).get(port);
  if (!listener || listener.backlog.length >= MOST_WAITING) return undefined;
  const [there, back] = [createPipe(ctx.limits), createPipe(ctx.limits)];
  let hangUp = (): void => {};
  const gone = new Promise<void>((resolve) => (hangUp = resolve));
  listener.backlog.push(new End(there.reader, back.writer, gone, hangUp));
  listener.wake?.();
  return new End(back.reader, there.writer, gone, hangUp).takenBy(ctx);
}
