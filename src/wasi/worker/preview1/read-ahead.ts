import {
  type FromHost,
  type Message,
  MESSAGE_BYTES,
  type Opening,
  type Place,
  type Preview,
} from '../../../workers/protocol.js';
import { type Channel, kernel, type Task } from '../../../workers/channel.js';
import type { Entry } from './table.js';

const FIRST_WINDOW_BYTES = 128 * 1024;

/** Content of one file that the Worker was given before the guest asked. */
interface Window {
  fd: number;
  offset: number;
  bytes: Uint8Array;
  /** How much was asked for. A window that was not filled reaches the end of the file. */
  size: number;
  filled: boolean;
  status?: Preview['status'];
  /** Gives the window after this one, which was asked for in advance. */
  next?: () => Message<FromHost>;
  /** The channel's turn at which it was fetched. */
  turn: number;
}

/**
 * Saves turns with the kernel on files that are open only for reading, so that a small one takes a single turn from
 * open to close. A window is read once, forwards, and lapses at any call that could tell the guest of a change.
 */
export class ReadAhead {
  readonly #channel: Channel;
  #window: Window | undefined;
  /** Closed by the guest, and by the kernel at the next open. */
  #unclosed: number | null = null;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  *open(place: Place, options: Opening): Task<Preview> {
    const unclosed = this.#unclosed;
    this.#unclosed = null;
    const preview = yield* kernel('openAndRead', place, options, FIRST_WINDOW_BYTES, unclosed);
    if (preview.bytes) this.#keep(preview.file.fd, 0, preview.bytes, FIRST_WINDOW_BYTES).status = preview.status;
    return preview;
  }

  *close({ fd, position }: Entry): Task<void> {
    if (position !== undefined && this.#unclosed === null) this.#unclosed = fd;
    else yield* kernel('close', fd);
  }

  /** The status that came with the open, once. */
  takeStatus(fd: number): Preview['status'] {
    const window = this.#current(fd);
    const status = window?.status;
    if (window) window.status = undefined;
    return status;
  }

  /** Up to `wanted` bytes, valid until the next turn, and whether more may follow at once. */
  *read(fd: number, offset: number, wanted: number): Task<{ bytes: Uint8Array; more: boolean }> {
    let window = this.#current(fd);
    if (window?.offset !== offset) window = undefined;
    if (!window || (window.bytes.length === 0 && window.filled)) {
      // Windows grow only while they are used up.
      const size = Math.min(Math.max(wanted, 2 * (window?.size ?? 0)), MESSAGE_BYTES);
      const streaming = window !== undefined && size === MESSAGE_BYTES;
      const bytes = window?.next?.().bytes ?? (yield* kernel('read', fd, offset, size, true));
      window = this.#keep(fd, offset, bytes, size);
      if (streaming && window.filled) {
        window.next = this.#channel.sendAhead?.({ head: ['call', 'read', [fd, offset + size, size, true]] });
      }
    }
    const bytes = window.bytes.subarray(0, wanted);
    window.bytes = window.bytes.subarray(bytes.length);
    window.offset += bytes.length;
    if (bytes.length === 0) this.#window = undefined;
    return { bytes, more: window.filled };
  }

  /** For a write to a pipe or terminal, which changes no file and tells the guest nothing. */
  *keepDuring(task: Task<void>): Task<void> {
    const window = this.#window?.turn === this.#channel.turns ? this.#window : undefined;
    yield* task;
    if (window) window.turn = this.#channel.turns;
  }

  #current(fd: number): Window | undefined {
    const window = this.#window;
    return window?.fd === fd && window.turn === this.#channel.turns ? window : undefined;
  }

  #keep(fd: number, offset: number, bytes: Uint8Array, size: number): Window {
    return (this.#window = { fd, offset, bytes, size, filled: bytes.length === size, turn: this.#channel.turns });
  }
}
