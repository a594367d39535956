import { fsError } from '../errors.js';
import { anonymousStat, CHUNK_BYTES, OpenFile } from '../io/open-file.js';
import { Process } from '../process/process.js';
import { DeviceInode, fixedListing, generatedDirectory, generatedLink, type Listing } from '../vfs/generated.js';
import type { Inode } from '../vfs/inode.js';
import type { Actor, Stat } from '../vfs/types.js';

/** Gives what `supply` makes, and discards what is written. */
class Device extends OpenFile {
  readonly #supply: () => Uint8Array | null;
  #ready: Uint8Array | null = null;

  constructor(path: string, supply: () => Uint8Array | null) {
    super(path, true, true);
    this.#supply = supply;
  }

  override peek(): Uint8Array | null {
    if (!this.#ready?.length) this.#ready = this.#supply();
    return this.#ready;
  }

  override consume(count: number): void {
    this.#ready &&= this.#ready.subarray(count);
  }

  override write(data: string | Uint8Array): void {
    if (this.path === '/dev/full' && data.length > 0) throw fsError('ENOSPC');
  }

  override stat(): Stat {
    return { ...anonymousStat('character'), mode: 0o666 };
  }
}

const nothing = (): null => null;
const zeros = (): Uint8Array<ArrayBuffer> => new Uint8Array(CHUNK_BYTES);
const noise = (): Uint8Array => crypto.getRandomValues(zeros());

export const openNull = (): OpenFile => new Device('/dev/null', nothing);

/** The stdin of a run that was given none. It reads as empty, and commands see no `ctx.stdin`. */
export class NoInput extends Device {
  constructor() {
    super('/dev/null', nothing);
  }
}

/** Opening it shares the descriptor's open file, so `> /dev/stdout` never truncates what stdout points to. */
function descriptorInode(actor: Actor, fd: number): Inode | undefined {
  const file = actor instanceof Process ? actor.fds.get(fd) : undefined;
  if (!file) return undefined;
  return new DeviceInode(
    ({ read, write }) => file.reopen(!!read && !!write),
    () => file.stat(),
  );
}

export function descriptorListing(ownerOf: (actor: Actor) => Actor): Listing {
  return {
    names(actor) {
      const owner = ownerOf(actor);
      return owner instanceof Process ? owner.fds.numbers().map(String) : [];
    },
    lookup: (name, actor) => (/^(0|[1-9]\d*)$/.test(name) ? descriptorInode(ownerOf(actor), Number(name)) : undefined),
  };
}

function openTty(_options: unknown, actor: Actor): OpenFile {
  if (actor instanceof Process && actor.tty) return actor.tty.retain();
  throw fsError('ENXIO', '/dev/tty');
}

function device(name: string, supply: () => Uint8Array | null): () => Inode {
  let inode: Inode | undefined;
  return () => (inode ??= new DeviceInode(() => new Device(`/dev/${name}`, supply)));
}

export const deviceListing: Listing = fixedListing({
  null: device('null', nothing),
  zero: device('zero', zeros),
  full: device('full', zeros),
  random: device('random', noise),
  urandom: device('urandom', noise),
  tty: () => new DeviceInode(openTty),
  fd: () => generatedDirectory(descriptorListing((actor) => actor)),
  stdin: () => generatedLink('fd/0'),
  stdout: () => generatedLink('fd/1'),
  stderr: () => generatedLink('fd/2'),
});
