// Streams over descriptors, for stdin, files and children. `stream` is loaded only when one is made.
import { runtime } from 'builtin:runtime';
import type { Readable, Writable } from 'builtin:stream';
import type { Pending } from '../../runtime/contract.js';
import { asBuffer } from './bytes.js';
import { systemError } from './system-error.js';

type Streams = typeof import('builtin:stream');
type Done = (error?: Error | null) => void;

const CHUNK_BYTES = 64 * 1024;

export interface Endpoint {
  /** Gives the descriptor. It is called in a later tick. */
  open: () => number;
  closes: boolean;
  start?: number;
}

function lifecycle({ open, closes }: Endpoint): {
  construct(done: Done): void;
  destroy(error: Error | null, done: Done): void;
} {
  type Owner = { fd?: number; emit(name: string, fd?: number): void };
  return {
    construct(this: Owner, done) {
      try {
        this.fd = open();
      } catch (error) {
        return done(error as Error);
      }
      done();
      this.emit('open', this.fd);
      this.emit('ready');
    },
    destroy(this: Owner, error, done) {
      try {
        if (closes && this.fd !== undefined) runtime.call('close', this.fd);
        done(error);
      } catch (failure) {
        done(error ?? systemError(failure, 'close'));
      }
    },
  };
}

/** With `lazy`, it takes nothing while it is paused, and does not keep `node` running then. That suits stdin. */
export function readStream(
  endpoint: Endpoint,
  {
    length = Infinity,
    lazy = false,
    ...options
  }: { length?: number; lazy?: boolean; encoding?: BufferEncoding; highWaterMark?: number },
): Readable {
  let waiting: Pending | undefined;
  let position = endpoint.start ?? null;
  let held = false;
  const fail = (error: unknown): void => void stream.destroy(systemError(error, 'read'));
  const isResting = (): boolean => lazy && stream.isPaused() && stream.listenerCount('readable') === 0;

  function deliver(bytes: Uint8Array | null): void {
    if (!bytes?.length) return void stream.push(null);
    stream.bytesRead += bytes.length;
    if (position !== null) position += bytes.length;
    stream.push(asBuffer(bytes));
  }

  function take(): void {
    if (stream.destroyed || (held = isResting())) return;
    const wanted = Math.min(options.highWaterMark ?? CHUNK_BYTES, length - stream.bytesRead);
    if (wanted > 0) runtime.when(runtime.request('read', stream.fd, wanted, position), deliver, fail);
    else deliver(null);
  }

  const stream = Object.assign(
    new (runtime.builtin<Streams>('stream').Readable)({
      highWaterMark: CHUNK_BYTES,
      ...options,
      ...lifecycle(endpoint),
      read() {
        if (!lazy) return runtime.later(take);
        const ready = (waiting = runtime.request('readable', stream.fd));
        ready.keepAlive(!isResting());
        runtime.when(ready, (hasMore) => (hasMore ? take() : deliver(null)), fail);
      },
    }),
    { fd: undefined as unknown as number, bytesRead: 0, close: (done?: Done): void => close(stream, done) },
  );
  stream.on('pause', () => waiting?.keepAlive(!isResting()));
  stream.on('close', () => waiting?.keepAlive(false));
  stream.on('resume', () => (held ? take() : waiting?.keepAlive(!isResting())));
  return stream;
}

export function writeStream(
  endpoint: Endpoint,
  options: { defaultEncoding?: BufferEncoding; highWaterMark?: number },
): Writable {
  let position = endpoint.start ?? null;
  const stream = Object.assign(
    new (runtime.builtin<Streams>('stream').Writable)({
      ...options,
      ...lifecycle(endpoint),
      write(chunk: Uint8Array, _encoding, done) {
        const fail = (error: unknown): void => done(systemError(error, 'write'));
        let hasRoom: boolean;
        try {
          hasRoom = runtime.call('write', stream.fd, position, chunk);
        } catch (error) {
          return fail(error);
        }
        stream.bytesWritten += chunk.length;
        if (position !== null) position += chunk.length;
        if (hasRoom) done();
        else runtime.when(runtime.request('drain', stream.fd), () => done(), fail);
      },
    }),
    { fd: undefined as unknown as number, bytesWritten: 0, close: (done?: Done): void => void stream.end(done) },
  );
  return stream;
}

function close(stream: Readable, done?: Done): void {
  if (done) stream.once('close', done);
  stream.destroy();
}
