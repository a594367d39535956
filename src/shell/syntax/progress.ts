// The parser is recursive, so it cannot wait. When it must stop, for more text or to give others a turn, it starts the
// line again afterwards, and each long run of items goes on from where it had got to.

export interface Place {
  at: number;
  line: number;
}

/** Runs of two kinds may start at one place, as a list and the words of its first command do. */
export type RunKind = 'list' | 'words' | 'elements' | 'clauses';

/** Thrown to give others a turn. */
export const PAUSE: unique symbol = Symbol('pause');

/** A pause comes after at least this much new text. */
export const STRIDE = 16 * 1024;

export class Progress {
  readonly #reached = new Map<string, Place & { lists: unknown[][]; lengths: number[] }>();

  save(kind: RunKind, start: number, { at, line }: Place, lists: unknown[][]): void {
    this.#reached.set(kind + start, { at, line, lists, lengths: lists.map(({ length }) => length) });
  }

  /** The place that was saved, with the lists as they were then. */
  restore(kind: RunKind, start: number): (Place & { lists: unknown[][] }) | undefined {
    const reached = this.#reached.get(kind + start);
    reached?.lists.forEach((list, index) => (list.length = reached.lengths[index]));
    return reached;
  }
}
