// A program in awk, jq or bc drops values without saying so, so its account cannot be kept as it goes. Instead it says
// roughly how much it makes, and when that could matter it pauses while all that it can still reach is weighed.
import { DEFAULT_LIMITS } from '../../../kernel/limits.js';
import { bytesOfText, type MemoryAccount } from '../../../kernel/memory.js';
import { detached, flattened, SHORTEST_SHARED } from '../../../text/ropes.js';
import type { ToolContext } from '../../tool-context.js';

const BYTES = { slot: 16, entry: 48, array: 64, map: 200, object: 32 };
/** Only a heavier container is remembered, so as to count once wherever it is shared. */
const WORTH_REMEMBERING = 1024;
/** A longer text is only joined up: a copy would cost too much, and it cannot be a small part of its source. */
const LONGEST_COPIED = 1 << 20;
const BYTES_PER_STEP = 1 << 16;

/** A container that is being weighed. */
interface Visit {
  container: object;
  /** Those of a map or an object. An array needs only `index`. */
  entries: Iterator<[unknown, unknown], undefined> | undefined;
  index: number;
  totalBefore: number;
}

/** To within a factor of two. */
export function bytesOfBigInt(value: bigint): number {
  let bits = 256;
  while (BigInt.asIntN(bits, value) !== value) bits *= 2;
  return bits / 8;
}

function standalone(text: string): string {
  return text.length > LONGEST_COPIED ? flattened(text) : detached(text);
}

/**
 * Weighs arrays, maps, objects and texts, and yields the total as it goes. Each text is swapped for a copy on the way,
 * which frees whatever it was cut from. What is in `skipped` is left out.
 */
function* weigh(roots: unknown[], skipped: Set<object>): Generator<number> {
  const path: Visit[] = [];
  let total = 0;

  function enter(container: object): void {
    if (skipped.has(container)) return;
    const visit: Visit = { container, entries: undefined, index: 0, totalBefore: total };
    if (Array.isArray(container)) total += BYTES.array;
    else if (container instanceof Map) {
      total += BYTES.map;
      visit.entries = container.entries();
    } else {
      total += BYTES.object;
      const fields = Object.entries(container);
      visit.entries = fields.values();
      // Only objects can lead back to themselves.
      if (fields.some(([, field]) => typeof field === 'object')) skipped.add(container);
    }
    path.push(visit);
  }

  /** Weighs the next member, and says whether there was one. */
  function advance(visit: Visit): boolean {
    const { container, entries } = visit;
    const entry = entries?.next().value;
    if (entries ? !entry : visit.index >= (container as unknown[]).length) return false;
    const map = container instanceof Map ? container : undefined;
    const fields = container as Record<string, unknown>;
    const key = entry ? entry[0] : visit.index++;
    const value = entry ? entry[1] : fields[key as number];
    total += map ? BYTES.entry + (typeof key === 'string' ? 2 * key.length : 0) : BYTES.slot;
    if (typeof value === 'object' && value !== null) enter(value);
    else if (typeof value === 'bigint') total += bytesOfBigInt(value);
    else if (typeof value === 'string') {
      total += bytesOfText(value) - BYTES.slot;
      if (value.length < SHORTEST_SHARED) return true;
      if (map) map.set(key, standalone(value));
      else fields[key as string] = standalone(value);
    }
    return true;
  }

  enter(roots);
  for (let reportAt = BYTES_PER_STEP; path.length > 0; ) {
    const visit = path[path.length - 1];
    if (!advance(visit)) {
      path.pop();
      if (total - visit.totalBefore > WORTH_REMEMBERING) skipped.add(visit.container);
    }
    if (total < reportAt) continue;
    reportAt = total + BYTES_PER_STEP;
    yield total;
  }
  yield total;
}

export class MemoryMeter {
  /** Roughly what has been made or read since the last weighing. The program adds to it. */
  grown = 0;
  readonly #ctx: ToolContext;
  readonly #account: MemoryAccount;

  constructor(ctx: ToolContext) {
    this.#ctx = ctx;
    this.#account = ctx.openMemoryAccount();
    // From now on it is one of those that share the room.
    this.#account.take(0);
  }

  /** Whether to `measure` now: it has grown by a fair part of its share of the room that is left. */
  get isDue(): boolean {
    const { limits, used, accounts } = this.#account.budget;
    const limit = Math.min(limits.memoryBytes, 2 * DEFAULT_LIMITS.memoryBytes);
    const share = Math.max(limit - used, limit / 16) / Math.max(4, accounts.size);
    return this.grown > share && this.grown > this.#account.bytes / 8;
  }

  /** Says that it holds nothing any more. */
  clear(): void {
    this.grown = 0;
    this.#account.hold(0);
  }

  /** Rejects with a `LimitError` if `roots` lead to too much. The program must stand still meanwhile. */
  async measure(roots: unknown[], skipped: object[] = []): Promise<void> {
    const account = this.#account;
    let total = 0;
    for (total of weigh(roots, new Set(skipped))) {
      if (total > account.bytes) account.hold(total);
      const pause = this.#ctx.checkpoint();
      if (pause) await pause;
    }
    account.hold(total);
    this.grown = 0;
  }
}
