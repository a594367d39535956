import { fsError } from '../errors.js';
import { describeLimit, type Limits } from '../limits.js';
import type { OpenFile } from './open-file.js';

/** A process's descriptors. The table holds one reference to each file in it. */
export class Descriptors {
  readonly #limits: Limits;
  #files: (OpenFile | undefined)[];

  constructor(limits: Limits, inherited?: Descriptors) {
    this.#limits = limits;
    this.#files = inherited ? inherited.#files.map((file) => file?.retain()) : [];
  }

  get(fd: number): OpenFile | undefined {
    return this.#files[fd];
  }

  require(fd: number): OpenFile {
    const file = this.#files[fd];
    if (!file) throw fsError('EBADF');
    return file;
  }

  /** Takes over the caller's reference to `file`, and gives the caller the one that was there. */
  swap(fd: number, file: OpenFile | undefined): OpenFile | undefined {
    const files = this.#files;
    const previous = files[fd];
    if (!file && !previous) return undefined;
    if (fd >= this.#limits.descriptors) {
      file?.release();
      throw fsError('EMFILE', undefined, describeLimit(this.#limits, 'descriptors'));
    }
    files[fd] = file;
    while (files.length > 3 && !files[files.length - 1]) files.pop();
    return previous;
  }

  /** Takes over the caller's reference. With no file, it closes the descriptor. */
  set(fd: number, file: OpenFile | undefined): void {
    this.swap(fd, file)?.release();
  }

  /** Takes over the caller's reference, at the first free descriptor from `lowest`. */
  add(file: OpenFile, lowest = 3): number {
    let fd = lowest;
    while (this.#files[fd]) fd++;
    this.set(fd, file);
    return fd;
  }

  /** Gives each table the other's files. */
  exchange(other: Descriptors): void {
    [this.#files, other.#files] = [other.#files, this.#files];
  }

  numbers(): number[] {
    return this.#files.flatMap((file, fd) => (file ? [fd] : []));
  }

  holds(file: OpenFile): boolean {
    return this.#files.includes(file);
  }

  /** Closes from the highest down, so that stderr is there to report a file that could not be saved. */
  closeAll(onError: (error: unknown) => void): void {
    while (this.#files.length > 0) {
      try {
        this.#files.pop()?.release();
      } catch (error) {
        onError(error);
      }
    }
  }
}
