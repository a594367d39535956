// What comm and join share: two inputs that should be sorted, and the complaints when they are not.
import { quoteNameIfNeeded } from '../../../text/quote.js';
import { CommandError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { LineReader } from './line-reader.js';

export const SORTED_PAIR_OPTIONS = {
  checkOrder: { help: 'fail at the first line that is out of order' },
  nocheckOrder: { help: 'do not check that the input is sorted' },
  zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
} as const;

export function openPair(ctx: ToolContext, paths: string[], lineEnd: string): LineReader[] {
  if (paths[0] === '-' && paths[1] === '-') throw new CommandError('both files cannot be standard input');
  return paths.map(
    (path) =>
      new LineReader(
        orFail(quoteNameIfNeeded(path), () => ctx.openInput(path)),
        lineEnd,
      ),
  );
}

/** By default, disorder matters only once some line has gone unpaired, and is reported once for each file. */
export class OrderCheck {
  sawUnpaired = false;
  readonly #ctx: ToolContext;
  readonly #options: { checkOrder: boolean; nocheckOrder: boolean };
  readonly #reported = new Set<number>();

  constructor(ctx: ToolContext, options: { checkOrder: boolean; nocheckOrder: boolean }) {
    this.#ctx = ctx;
    this.#options = options;
  }

  /** Returns whether the command must end. */
  report(side: number, message: string): boolean {
    const { checkOrder, nocheckOrder } = this.#options;
    if (nocheckOrder || this.#reported.has(side) || !(checkOrder || this.sawUnpaired)) return false;
    this.#reported.add(side);
    this.#ctx.warn(message);
    return checkOrder;
  }

  finish(): number {
    if (this.#reported.size === 0) return 0;
    if (!this.#options.checkOrder) this.#ctx.warn('input is not in sorted order');
    return 1;
  }
}
