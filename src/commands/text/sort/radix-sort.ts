// A stable radix sort, from the first byte on. It deals a range of items out by one byte, and then each pile by the next.
// No two items are compared until a pile is small, and equal items cost no more than their length.
import type { LineTable } from '../lib/line-table.js';
import { inParts } from '../lib/steps.js';

/** What the sort takes for each item: `order`, `tied`, and the arrays that it deals with. */
export const BYTES_PER_ITEM = 11;
/** A pile of at most so many is sorted by insertion. */
const SMALL_PILE = 20;
/** How far one pass reads into each item, which keeps it short however long the items are. */
const FURTHEST_LOOK = 1024;
const ITEMS_PER_STEP = 1 << 13;
/** Pile 0 is for the items that have ended, and the others are for each byte. */
const PILES = 257;

export class RadixSort {
  /** The indexes of the items. */
  readonly order: Int32Array;
  /** By place in `order`: 1 if the item equals the one before it. */
  readonly tied: Uint8Array;
  readonly #dealt: Int32Array;
  readonly #piles: Uint16Array;
  readonly #sizes = new Int32Array(PILES);
  /** The ranges that are left, in threes: start, end, and how many bytes their items are known to share. */
  readonly #pending: number[] = [];
  #table: LineTable;
  #lowestPile = 0;
  #highestPile = 0;
  #work = 0;

  constructor(table: LineTable) {
    this.#table = table;
    this.order = new Int32Array(table.count);
    for (let index = 0; index < table.count; index++) this.order[index] = index;
    this.tied = new Uint8Array(table.count);
    this.#dealt = new Int32Array(table.count);
    this.#piles = new Uint16Array(table.count);
  }

  *sort(): Generator<void> {
    this.#pending.push(0, this.order.length, 0);
    yield* this.#finish();
  }

  /** Sorts each run of equal items again, by what another table holds for them. */
  *breakTies(table: LineTable, descending: boolean): Generator<void> {
    const { order, tied } = this;
    this.#table = table;
    for (let start, end = 0; (start = tied.indexOf(1, end) - 1) >= 0; ) {
      end = tied.indexOf(0, start + 1);
      if (end < 0) end = order.length;
      if (!this.#sortSmall(start, end, 0)) {
        this.#pending.push(start, end, 0);
        yield* this.#finish();
      }
      if (descending) order.subarray(start, end).reverse();
      if (this.#pauseIsDue()) yield;
    }
  }

  /** The first of each run of equal items. It uses up `order`. */
  withoutTies(): Int32Array {
    const { order, tied } = this;
    let count = 0;
    for (let at = 0; at < order.length; at++) if (tied[at] === 0) order[count++] = order[at];
    return order.subarray(0, count);
  }

  #pauseIsDue(): boolean {
    if (this.#work < ITEMS_PER_STEP) return false;
    this.#work = 0;
    return true;
  }

  *#finish(): Generator<void> {
    const pending = this.#pending;
    while (pending.length > 0) {
      const depth = pending.pop() as number;
      const end = pending.pop() as number;
      const start = pending.pop() as number;
      if (end - start > ITEMS_PER_STEP) yield* this.#sortLarge(start, end, depth);
      else if (!this.#sortSmall(start, end, depth)) this.#sortMedium(start, end, depth);
      if (this.#pauseIsDue()) yield;
    }
  }

  #sortMedium(start: number, end: number, known: number): void {
    const depth = this.#shared(start, start, end, known, known + FURTHEST_LOOK);
    this.#work += (end - start) * (1 + ((depth - known) >> 5));
    this.#count(start, end, depth);
    this.#layOut(start, depth);
    this.#deal(start, end);
    this.#gather(start, end);
  }

  /** `#sortMedium`, with pauses inside each pass. */
  *#sortLarge(start: number, end: number, known: number): Generator<void> {
    let depth = known + FURTHEST_LOOK;
    yield* inParts(start, end, ITEMS_PER_STEP, (from, to) => (depth = this.#shared(start, from, to, known, depth)));
    yield* inParts(start, end, ITEMS_PER_STEP, (from, to) => this.#count(from, to, depth));
    this.#layOut(start, depth);
    yield* inParts(start, end, ITEMS_PER_STEP, (from, to) => this.#deal(from, to));
    this.#gather(start, end);
  }

  /** How many bytes, up to `most`, the items of a range share with the one at `first`. */
  #shared(first: number, from: number, to: number, known: number, most: number): number {
    const { order } = this;
    const table = this.#table;
    const model = table.starts[order[first]];
    let shared = most;
    for (let at = from; at < to && shared > known; at++) {
      const item = order[at];
      shared = table.sameUpTo(model, table, table.starts[item], known, Math.min(shared, table.lengthOf(item)));
    }
    return shared;
  }

  #count(from: number, to: number, depth: number): void {
    const { order } = this;
    const { bytes, starts } = this.#table;
    const piles = this.#piles;
    const sizes = this.#sizes;
    let lowest = this.#lowestPile;
    let highest = this.#highestPile;
    for (let at = from; at < to; at++) {
      const item = order[at];
      const offset = starts[item] + depth;
      const pile = offset + 1 < starts[item + 1] ? bytes[offset] + 1 : 0;
      sizes[(piles[at] = pile)]++;
      if (pile < lowest) lowest = pile;
      if (pile > highest) highest = pile;
    }
    this.#lowestPile = lowest;
    this.#highestPile = highest;
  }

  /** Turns the size of each pile into its place, and lists those that need more sorting. */
  #layOut(start: number, depth: number): void {
    const sizes = this.#sizes;
    for (let pile = this.#lowestPile, place = start; pile <= this.#highestPile; pile++) {
      const size = sizes[pile];
      if (size > 1 && pile === 0) this.tied.fill(1, place + 1, place + size);
      else if (size > 1) this.#pending.push(place, place + size, depth + 1);
      sizes[pile] = place;
      place += size;
    }
  }

  #deal(from: number, to: number): void {
    const { order } = this;
    const dealt = this.#dealt;
    const piles = this.#piles;
    const places = this.#sizes;
    for (let at = from; at < to; at++) dealt[places[piles[at]]++] = order[at];
  }

  #gather(start: number, end: number): void {
    const { order } = this;
    const dealt = this.#dealt;
    for (let at = start; at < end; at++) order[at] = dealt[at];
    this.#sizes.fill(0);
    this.#lowestPile = PILES;
    this.#highestPile = 0;
  }

  /** Does nothing and gives false unless the items are few and short. */
  #sortSmall(start: number, end: number, depth: number): boolean {
    const { order, tied } = this;
    const table = this.#table;
    if (end - start > SMALL_PILE) return false;
    for (let at = start; at < end; at++) if (table.lengthOf(order[at]) > depth + FURTHEST_LOOK) return false;
    this.#work += end - start;
    for (let next = start + 1; next < end; next++) {
      const item = order[next];
      let at = next;
      let difference = 1;
      for (; at > start && (difference = table.compare(order[at - 1], table, item, depth)) > 0; at--) {
        order[at] = order[at - 1];
        tied[at] = tied[at - 1];
      }
      order[at] = item;
      tied[at] = difference === 0 ? 1 : 0;
    }
    return true;
  }
}
