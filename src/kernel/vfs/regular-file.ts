import { toBytes } from '../../text/bytes.js';
import { fsError, hasCode } from '../errors.js';
import { stateOf } from '../history/journal.js';
import { OpenFile } from '../io/open-file.js';
import { Blocks } from './content.js';
import type { Inode } from './inode.js';
import type { Attributes, Target } from './store.js';
import type { Actor, OpenOptions, Stat } from './types.js';
import type { Volume } from './volume.js';

/** An open file or directory. It holds the inode, so it outlives a rename or an unlink. */
export class RegularFile extends OpenFile implements Target {
  readonly inode: Inode;
  #append: boolean;
  readonly #volume: Volume;

  constructor(volume: Volume, { inode, path }: Target, options: OpenOptions) {
    super(path, options.read ?? false, options.write ?? false);
    this.#volume = volume;
    this.inode = volume.opened(inode, options);
    this.#append = options.append ?? false;
    this.position = 0;
  }

  get append(): boolean {
    return this.#append;
  }

  set append(append: boolean) {
    if (this.writable) this.inode.setAppend?.(append);
    this.#append = append;
  }

  override peek(): Uint8Array | null | undefined {
    this.#checkReadable();
    const bytes = this.inode.peek(this.position as number);
    return bytes.length > 0 ? bytes : null;
  }

  override consume(count: number): void {
    (this.position as number) += count;
  }

  /** A view, valid until the file next changes. */
  readAt(position: number, length: number): Uint8Array {
    this.#checkReadable();
    return this.inode.view(position, position + length);
  }

  override write(data: string | Uint8Array, actor: Actor): void {
    const bytes = toBytes(data);
    const position = this.append ? this.inode.getSize() : (this.position as number);
    this.writeAt(bytes, position, actor);
    this.position = position + bytes.length;
  }

  writeAt(bytes: Uint8Array, position: number, actor: Actor): void {
    if (!this.writable) throw fsError('EBADF', this.path);
    this.#volume.write(actor, this, bytes, position);
    this.#volume.modified(this);
  }

  /** Makes room before it overwrites anything, so that a full disk leaves the old content whole. */
  replaceContent(bytes: Uint8Array, actor: Actor): void {
    const volume = this.#volume;
    const { inode } = this;
    if (!(inode.content instanceof Blocks)) {
      // What an overlay has below need not be read in order to be replaced.
      const below = stateOf(inode);
      volume.resize(actor, this, 0);
      try {
        return volume.write(actor, this, bytes, 0);
      } catch (error) {
        volume.restore(actor, this, below);
        throw error;
      }
    }
    const size = inode.getSize();
    if (bytes.length > size) {
      try {
        volume.write(actor, this, bytes.subarray(size), size);
      } catch (error) {
        if (hasCode(error, 'ENOSPC')) volume.resize(actor, this, size);
        throw error;
      }
    }
    if (size > 0) volume.write(actor, this, bytes.subarray(0, size), 0);
    if (bytes.length <= size) volume.resize(actor, this, bytes.length);
  }

  resize(size: number, actor: Actor): void {
    if (!this.writable || !Number.isSafeInteger(size) || size < 0) throw fsError('EINVAL', this.path);
    this.#volume.resize(actor, this, size);
    this.#volume.modified(this);
  }

  setAttributes(attributes: Attributes, actor: Actor): void {
    this.#volume.setAttributes(actor, this, attributes);
  }

  override stat(): Stat {
    return this.inode.stat();
  }

  protected override close(): void {
    this.#volume.closed(this.inode);
  }

  #checkReadable(): void {
    if (!this.readable) throw fsError('EBADF', this.path);
    if (this.inode.type === 'directory') throw fsError('EISDIR', this.path);
  }
}
