import { CommandError } from '../../failure.js';

export const LETTERS = 'abcdefghijklmnopqrstuvwxyz';

/**
 * The ends of the pieces' names, in an order that also sorts. One that `widens` never runs out: it keeps the last
 * symbol as a prefix for longer names, as in `yz`, `zaaa`.
 */
export function* suffixes(symbols: string, length: number, start: number, widens: boolean): Generator<string, never> {
  const base = symbols.length;
  for (let prefix = '', width = length; ; prefix += symbols.at(-1), width++) {
    const count = (widens ? base - 1 : base) * base ** (width - 1);
    for (let index = start; index < count; index++) {
      yield prefix +
        Array.from(index.toString(base).padStart(width, '0'), (digit) => symbols[parseInt(digit, base)]).join('');
    }
    if (!widens) throw new CommandError('output file suffixes exhausted');
  }
}
