// `limits.memoryBytes`. No engine says what one sandbox holds, so whatever gathers data keeps an account of it here:
// each process, and each shell. The figures are estimates, and err on the high side.
import { LimitError, type Limits } from './limits.js';

/** What an engine needs to keep one more string in a list or a table, besides its characters. */
export const ITEM_BYTES = 56;

/** The share of the limit by which the total may run ahead between recounts, so that they stay rare. */
const SLACK = 1 / 64;

/** Every character counts as two bytes, which it takes as soon as one beside it is outside Latin-1. */
export function bytesOfText(text: string): number {
  return ITEM_BYTES + 2 * text.length;
}

export function bytesOfTexts(texts: readonly string[]): number {
  let bytes = 0;
  for (let index = 0; index < texts.length; index++) bytes += bytesOfText(texts[index]);
  return bytes;
}

/** Says what an account's owner holds now. What is in `counted` is shared, and another account has claimed it. */
export type Recount = (counted: Set<object>) => number;

/** The sum of one sandbox's accounts. */
export class MemoryBudget {
  readonly limits: Limits;
  readonly accounts: Set<MemoryAccount> = new Set();
  used = 0;
  /** The total at which to look again. After a refusal it is above the limit, which leaves room for cleanups. */
  checkAt = 0;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** Throws unless `bytes` more fit, once the accounts that can have been recounted. */
  check(bytes: number): void {
    const limit = this.limits.memoryBytes;
    if (this.used + bytes > limit) {
      const counted = new Set<object>();
      for (const account of this.accounts) account.correct(counted);
    }
    const total = this.used + bytes;
    this.checkAt = Math.max(limit, Math.min(total, limit) + limit * SLACK);
    if (total > limit) throw new LimitError(this.limits, 'memoryBytes');
  }
}

/**
 * What one owner holds. It calls `take` before it keeps something. An owner that knows when it lets go calls `release`.
 * One that does not gives a `recount`, which is asked before anything is refused.
 */
export class MemoryAccount {
  readonly budget: MemoryBudget;
  readonly #recount: Recount | undefined;
  #bytes = 0;
  #isListed = false;

  constructor(budget: MemoryBudget, recount?: Recount) {
    this.budget = budget;
    this.#recount = recount;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Throws a `LimitError` unless there is room for something that will be gone again in a moment. */
  ensureRoom(bytes: number): void {
    const { budget } = this;
    if (budget.used + bytes > budget.checkAt) budget.check(bytes);
  }

  /** Throws a `LimitError` if there is no room. */
  take(bytes: number): void {
    this.ensureRoom(bytes);
    if (!this.#isListed) this.budget.accounts.add(this);
    this.#isListed = true;
    this.#change(bytes);
  }

  release(bytes: number): void {
    this.#change(-Math.min(bytes, this.#bytes));
  }

  /** Takes or releases the difference. */
  hold(bytes: number): void {
    if (bytes > this.#bytes) this.take(bytes - this.#bytes);
    else this.release(this.#bytes - bytes);
  }

  correct(counted: Set<object>): void {
    if (this.#recount) this.#change(this.#recount(counted) - this.#bytes);
  }

  close(): void {
    this.release(this.#bytes);
    if (this.#isListed) this.budget.accounts.delete(this);
    this.#isListed = false;
  }

  #change(bytes: number): void {
    this.#bytes += bytes;
    this.budget.used += bytes;
  }
}
