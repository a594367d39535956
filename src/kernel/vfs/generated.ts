import { encode } from '../../text/bytes.js';
import { fsError } from '../errors.js';
import type { OpenFile } from '../io/open-file.js';
import { BytesFile } from '../io/bytes-file.js';
import { Inode } from './inode.js';
import { type Actor, type OpenOptions, ROOT_ID, type Stat, USER_ID } from './types.js';

/** The device of inodes that the kernel makes up: /dev, /proc and the commands in /bin. They cannot be changed. */
export const GENERATED_DEVICE = 0;

export class GeneratedFile extends Inode {
  readonly #generate: (actor: Actor) => string;

  constructor(generate: (actor: Actor) => string, permissions = 0o444) {
    super('file', permissions, ROOT_ID, ROOT_ID);
    this.dev = GENERATED_DEVICE;
    this.nlink = 1;
    this.#generate = generate;
  }

  override openSpecial(options: OpenOptions, actor: Actor): OpenFile {
    if (options.write) throw fsError('EACCES');
    return new BytesFile(encode(this.#generate(actor)), this.stat());
  }
}

export class DeviceInode extends Inode {
  override readonly openSpecial: (options: OpenOptions, actor: Actor) => OpenFile;
  readonly #describe: (() => Stat) | undefined;

  constructor(open: (options: OpenOptions, actor: Actor) => OpenFile, describe?: () => Stat) {
    super('file', 0o666, ROOT_ID, ROOT_ID);
    this.dev = GENERATED_DEVICE;
    this.nlink = 1;
    this.openSpecial = open;
    this.#describe = describe;
  }

  override stat(): Stat {
    return this.#describe?.() ?? { ...super.stat(), special: 'character' };
  }
}

export function generatedLink(target: string): Inode {
  const link = new Inode('symlink', 0o777, ROOT_ID, ROOT_ID);
  link.dev = GENERATED_DEVICE;
  link.nlink = 1;
  link.writeAt(encode(target), 0);
  return link;
}

export interface Listing {
  names(actor: Actor): string[];
  lookup(name: string, actor: Actor): Inode | undefined;
}

/** A listing of fixed names, each made when it is looked up. */
export function fixedListing(makers: Record<string, (actor: Actor) => Inode | undefined>): Listing {
  return {
    names: () => Object.keys(makers),
    lookup: (name, actor) => (Object.hasOwn(makers, name) ? makers[name](actor) : undefined),
  };
}

/** A directory that shows a listing behind whatever entries it really has. */
export class ListingDirectory extends Inode {
  readonly #listing: Listing;

  constructor(listing: Listing, permissions: number, owner: number) {
    super('directory', permissions, owner, owner);
    this.#listing = listing;
  }

  override lookup(name: string, actor: Actor): Inode | undefined {
    return super.lookup(name, actor) ?? this.#listing.lookup(name, actor);
  }

  override names(actor: Actor): string[] {
    return [...new Set([...super.names(actor), ...this.#listing.names(actor)])];
  }
}

export function generatedDirectory(listing: Listing): Inode {
  const directory = new ListingDirectory(listing, 0o555, ROOT_ID);
  directory.dev = GENERATED_DEVICE;
  directory.nlink = 2;
  return directory;
}

/** A file that comes with the system and is never stored. Opening it to write puts an ordinary copy in front of it. */
export class StockFile extends Inode {
  constructor(text: string) {
    super('file', 0o644, USER_ID, USER_ID);
    this.dev = GENERATED_DEVICE;
    this.nlink = 1;
    this.writeAt(encode(text), 0);
  }
}
