import { bytesOfText, bytesOfTexts, ITEM_BYTES } from '../../kernel/memory.js';
import { encode } from '../../text/bytes.js';
import { detached } from '../../text/ropes.js';

const bytesOfElement = (value: string | undefined): number => (value === undefined ? 0 : bytesOfText(value));

/** An indexed array. It is a plain list until it gets a hole, and a map from then on. */
export class IndexedArray {
  #dense: string[];
  #sparse: Map<number, string> | undefined;
  #sortedKeys: number[] | undefined;
  #valueBytes: number;

  constructor(items: string[] = [], valueBytes: number = bytesOfTexts(items)) {
    this.#dense = items;
    this.#valueBytes = valueBytes;
  }

  /** Roughly what it takes in memory. */
  get bytes(): number {
    return this.#valueBytes + ITEM_BYTES * (this.#sparse?.size ?? 0);
  }

  get size(): number {
    return this.#sparse?.size ?? this.#dense.length;
  }

  /** One past the highest index. */
  get end(): number {
    return this.#sparse ? (this.keys().at(-1) ?? -1) + 1 : this.#dense.length;
  }

  get(index: number): string | undefined {
    return this.#sparse ? this.#sparse.get(index) : this.#dense[index];
  }

  set(index: number, value: string): void {
    this.#valueBytes += bytesOfText(value) - bytesOfElement(this.get(index));
    if (!this.#sparse && index <= this.#dense.length) {
      this.#dense[index] = value;
      return;
    }
    const sparse = this.#makeSparse();
    if (!sparse.has(index)) {
      if (index > (this.#sortedKeys?.at(-1) ?? -1)) this.#sortedKeys?.push(index);
      else this.#sortedKeys = undefined;
    }
    sparse.set(index, value);
  }

  delete(index: number): void {
    if (this.get(index) === undefined) return;
    this.#valueBytes -= bytesOfElement(this.get(index));
    if (!this.#sparse && index === this.#dense.length - 1) this.#dense.pop();
    else {
      this.#makeSparse().delete(index);
      if (this.#sortedKeys?.at(-1) === index) this.#sortedKeys.pop();
      else if (this.#sortedKeys?.[0] === index) this.#sortedKeys.shift();
      else this.#sortedKeys = undefined;
    }
  }

  keys(): readonly number[] {
    if (!this.#sparse) return this.#dense.map((_, index) => index);
    return (this.#sortedKeys ??= [...this.#sparse.keys()].sort((a, b) => a - b));
  }

  /** Valid until the array next changes. */
  values(): readonly string[] {
    return this.#sparse ? this.keys().map((index) => this.get(index) as string) : this.#dense;
  }

  /** Up to `count` values, from the first whose index is at least `index`. */
  slice(index: number, count: number): string[] {
    const start = this.#sparse ? this.keys().findIndex((key) => key >= index) : index;
    return start < 0 ? [] : this.values().slice(start, start + count);
  }

  clone(): IndexedArray {
    const copy = new IndexedArray(this.#dense.slice(), this.#valueBytes);
    copy.#sparse = this.#sparse && new Map(this.#sparse);
    return copy;
  }

  #makeSparse(): Map<number, string> {
    if (!this.#sparse) {
      this.#sparse = new Map(this.#dense.entries());
      this.#dense = [];
    }
    return this.#sparse;
  }
}

/** An associative array. It lists its keys in the order that bash does, which scripts' output depends on. */
export class AssociativeArray {
  /** Roughly what it takes in memory. */
  bytes = 0;
  readonly #entries: Map<string, string>;
  #orderedKeys: string[] | undefined;

  constructor(entries: Iterable<[string, string]> = []) {
    this.#entries = new Map(entries);
    for (const [key, value] of this.#entries) this.bytes += bytesOfText(key) + bytesOfText(value);
  }

  get size(): number {
    return this.#entries.size;
  }

  get(key: string): string | undefined {
    return this.#entries.get(key);
  }

  set(key: string, value: string): void {
    const old = this.#entries.get(key);
    this.bytes += bytesOfText(value) + (old === undefined ? bytesOfText(key) : -bytesOfText(old));
    this.#entries.set(old === undefined ? detached(key) : key, value);
    if (old === undefined) this.#orderedKeys = undefined;
  }

  delete(key: string): void {
    const old = this.#entries.get(key);
    if (old === undefined) return;
    this.bytes -= bytesOfText(key) + bytesOfText(old);
    this.#entries.delete(key);
    this.#orderedKeys = undefined;
  }

  keys(): readonly string[] {
    return (this.#orderedKeys ??= inHashOrder(this.#entries.keys()));
  }

  values(): readonly string[] {
    return this.keys().map((key) => this.get(key) as string);
  }

  clone(): AssociativeArray {
    return new AssociativeArray(this.#entries);
  }
}

/** 32-bit FNV-1, over signed bytes. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (const byte of encode(key)) hash = Math.imul(hash, 0x01000193) ^ ((byte << 24) >> 24);
  return hash;
}

/** Bucket by bucket and newest first, in a table that grows fourfold whenever it holds two keys a bucket. */
export function inHashOrder(keys: Iterable<string>, firstSize = 1024): string[] {
  let buckets = firstSize;
  const entries: { key: string; hash: number }[] = [];
  const arrange = (): typeof entries =>
    entries.reverse().sort((a, b) => (a.hash & (buckets - 1)) - (b.hash & (buckets - 1)));
  for (const key of keys) {
    if (entries.length >= buckets * 2) {
      arrange();
      buckets *= 4;
    }
    entries.push({ key, hash: hashOf(key) });
  }
  return arrange().map(({ key }) => key);
}

export type ShellArray = IndexedArray | AssociativeArray;
