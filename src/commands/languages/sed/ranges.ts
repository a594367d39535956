import type { Address, Instruction } from './script.js';

/** The state of each `from,to` address in a script. */
export class Ranges {
  readonly #matches: (address: Address) => boolean;
  readonly #states: ('waiting' | 'open' | 'closed')[];
  /** The last line of an open range, if that is known when it opens. */
  readonly #lastLines: (number | undefined)[];

  constructor(instructions: readonly Instruction[], matches: (address: Address) => boolean) {
    this.#matches = matches;
    this.#states = instructions.map(({ from }) => (from?.kind === 'line' && from.line === 0 ? 'open' : 'waiting'));
    this.#lastLines = instructions.map(() => undefined);
  }

  isOpen(index: number): boolean {
    return this.#states[index] === 'open';
  }

  /** Whether the range of the instruction at `index` covers the current line. */
  covers(index: number, from: Address, to: Address, line: number): boolean {
    const opening = !this.isOpen(index);
    if (opening) {
      // `n` and `N` can carry the script past a numbered line, and the range still opens.
      const opens = from.kind === 'line' ? this.#states[index] === 'waiting' && line >= from.line : this.#matches(from);
      if (!opens) return false;
      this.#states[index] = 'open';
      this.#lastLines[index] = lastLineOf(to, line);
    }
    const last = this.#lastLines[index];
    const closes = last === undefined ? !(opening && to.kind === 'match') && this.#matches(to) : line >= last;
    if (closes) this.#states[index] = 'closed';
    return to.kind !== 'line' || line <= to.line || (opening && (from.kind !== 'line' || line === from.line));
  }
}

function lastLineOf(to: Address, line: number): number | undefined {
  if (to.kind === 'following') return line + to.count;
  if (to.kind === 'multiple') return to.count > 0 ? Math.ceil(line / to.count) * to.count : line;
  return to.kind === 'line' ? to.line : undefined;
}
