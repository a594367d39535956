// Walks two sorted inputs in step, and finds the lines that share a key.
import type { MaybeAsync } from '../../../kernel/maybe-async.js';
import { ITEM_BYTES, type MemoryAccount } from '../../../kernel/memory.js';
import { type LineReader, Span } from '../lib/line-reader.js';
import type { FieldCursor } from './fields.js';

export interface Row {
  readonly line: Span;
  readonly key: Span;
}

export interface SideRules {
  readonly fields: FieldCursor;
  readonly keyField: number;
  readonly folds: boolean;
  /** Runs before each wait for input. */
  readonly flush: () => Promise<void>;
  readonly onDisorder: (line: Span, number: number) => void;
}

/** One input, and the row that it has been read to. */
export class Side {
  row: Row | undefined;
  /** That row has the key of the one before it. */
  repeats = false;
  readonly #reader: LineReader;
  readonly #rules: SideRules;
  #number = 0;

  constructor(reader: LineReader, rules: SideRules) {
    this.#reader = reader;
    this.#rules = rules;
  }

  /** Gives a promise only if it has to wait for input. */
  advance(): Promise<void> | void {
    return this.#reader.next() ? this.#accept() : this.#wait();
  }

  async #wait(): Promise<void> {
    await this.#rules.flush();
    if (await this.#reader.refill()) return this.#accept();
    this.row = undefined;
    this.repeats = false;
  }

  #accept(): void {
    const { fields, keyField, folds, onDisorder } = this.#rules;
    const line = new Span().setTo(this.#reader.line);
    fields.reset(line);
    const key = new Span().setTo(fields.seek(keyField));
    const order = this.row ? key.compare(this.row.key, folds) : 1;
    this.#number++;
    if (order < 0) onDisorder(line, this.#number);
    this.repeats = order === 0;
    this.row = { line, key };
  }
}

export interface Pairing {
  readonly folds: boolean;
  readonly onPair: ((first: Row, second: Row) => MaybeAsync<void>) | undefined;
  readonly onUnpaired: (side: number, row: Row) => MaybeAsync<void>;
  readonly memory: MemoryAccount;
}

export async function pairRows(sides: Side[], { folds, onPair, onUnpaired, memory }: Pairing): Promise<void> {
  const [first, second] = sides;
  while (first.row ?? second.row) {
    const difference = !first.row ? 1 : !second.row ? -1 : first.row.key.compare(second.row.key, folds);
    if (difference !== 0) {
      const side = difference < 0 ? 0 : 1;
      const row = sides[side].row as Row;
      const reading = sides[side].advance();
      if (reading) await reading;
      const writing = onUnpaired(side, row);
      if (writing) await writing;
      continue;
    }
    const groups = [[first.row as Row], [second.row as Row]];
    for (let index = 0; index < 2; index++) {
      for (const side = sides[index]; ; ) {
        const reading = side.advance();
        if (reading) await reading;
        if (!side.repeats) break;
        const row = side.row as Row;
        memory.take(3 * ITEM_BYTES + row.line.end - row.line.start);
        groups[index].push(row);
      }
    }
    for (let left = 0; onPair && left < groups[0].length; left++) {
      for (let right = 0; right < groups[1].length; right++) {
        const writing = onPair(groups[0][left], groups[1][right]);
        if (writing) await writing;
      }
    }
    if (groups[0].length + groups[1].length > 2) memory.hold(0);
  }
}
