// awk's arrays. A `Map` would do, but it calls out of compiled code to hash each new string, and cannot read and then
// write an element with one look-up. This table is about three times as quick on words, and needs no hashing for a list.
import { detached } from '../../../text/ropes.js';
import type { Value } from './values.js';

/** Subscripts that spell an integer are held as numbers, which saves converting loop counters. */
export type Key = string | number;

/** Only so much of a key is hashed, as by the engine itself. */
const LONGEST_HASHED = 1 << 14;
/** Hashes are cut down to the engine's small integers. */
const HASH_MASK = 0x3fffffff;
/** Unknown beforehand, so that no input can be made to fill one chain. The order of keys does not depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

function hashOf(key: Key): number {
  let hash = SEED;
  if (typeof key === 'number') hash ^= key;
  else {
    const length = Math.min(key.length, LONGEST_HASHED);
    for (let at = 0; at < length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
    hash ^= key.length;
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 15)) & HASH_MASK;
}

/** Its lists are public so that the memory meter can weigh them. An element's place in them lasts until the next is added. */
export class AwkArray {
  size = 0;
  /** In the order of insertion. A deleted key is `undefined` until the table is next rebuilt. */
  subscripts: (Key | undefined)[] = [];
  values: Value[] = [];
  hashes: number[] = [];
  /** One more than a place, or 0. There is none for as long as the keys are 1, 2, 3 and so on. */
  #slots: Int32Array | undefined;

  constructor(entries?: Iterable<readonly [Key, Value]>) {
    if (entries) for (const [key, value] of entries) this.set(key, value);
  }

  has(key: Key): boolean {
    return this.#find(key) >= 0;
  }

  get(key: Key): Value {
    const place = this.#find(key);
    return place < 0 ? undefined : this.values[place];
  }

  set(key: Key, value: Value): void {
    const place = this.placeOf(key);
    this.values[place] = value;
  }

  /** Where the value of an element is. One that is missing is added, with a copy of its key. */
  placeOf(key: Key): number {
    if (!this.#slots && typeof key === 'number' && key > 0 && key <= this.size + 1) {
      return key <= this.size ? key - 1 : this.#add(key);
    }
    const slots = this.#slots && 2 * this.subscripts.length < this.#slots.length ? this.#slots : this.#rebuild();
    const hash = hashOf(key);
    const slot = this.#slotOf(slots, key, hash);
    if (slots[slot] > 0) return slots[slot] - 1;
    slots[slot] = this.hashes.push(hash);
    return this.#add(typeof key === 'string' ? detached(key) : key);
  }

  delete(key: Key): void {
    const place = this.#find(key);
    if (place < 0) return;
    if (!this.#slots && place < this.size - 1) this.#rebuild();
    this.size--;
    if (this.#slots) this.subscripts[place] = this.values[place] = undefined;
    else {
      this.subscripts.pop();
      this.values.pop();
    }
  }

  clear(): void {
    if (this.subscripts.length === 0) return;
    this.size = 0;
    this.subscripts = [];
    this.values = [];
    this.hashes = [];
    this.#slots = undefined;
  }

  keys(): Key[] {
    return this.subscripts.filter((key) => key !== undefined);
  }

  *[Symbol.iterator](): Generator<[Key, Value]> {
    for (const [place, key] of this.subscripts.entries()) if (key !== undefined) yield [key, this.values[place]];
  }

  #add(key: Key): number {
    this.size++;
    this.values.push(undefined);
    return this.subscripts.push(key) - 1;
  }

  #find(key: Key): number {
    const slots = this.#slots;
    if (slots) return slots[this.#slotOf(slots, key, hashOf(key))] - 1;
    return typeof key === 'number' && key <= this.size ? key - 1 : -1;
  }

  /** The slot that has the key, or else the free one where it would go. */
  #slotOf(slots: Int32Array, key: Key, hash: number): number {
    const mask = slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const place = slots[slot] - 1;
      if (place < 0 || (this.hashes[place] === hash && this.subscripts[place] === key)) return slot;
    }
  }

  /** Closes the gaps that deleting has left, and makes room for as many elements again. */
  #rebuild(): Int32Array {
    const { subscripts, values, hashes } = this;
    const slots = new Int32Array(Math.max(16, 2 ** (32 - Math.clz32(3 * this.size))));
    let count = 0;
    for (let place = 0; place < subscripts.length; place++) {
      const key = subscripts[place];
      if (key === undefined) continue;
      let slot = (hashes[count] = this.#slots ? hashes[place] : hashOf(key)) & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      subscripts[count] = key;
      values[count] = values[place];
      slots[slot] = ++count;
    }
    subscripts.length = values.length = hashes.length = count;
    return (this.#slots = slots);
  }
}
