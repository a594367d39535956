// Values share their parts, so a small one can unfold into a vast tree. A walk over values cannot be interrupted,
// so each has a bound instead.
import { CommandError } from '../../../failure.js';

const MOST_VISITS = 10_000_000;
let visits = 0;

export function resetEffort(): void {
  visits = 0;
}

export function spendEffort(count = 1): void {
  visits += count;
  if (visits > MOST_VISITS) throw new CommandError(`error: one operation may visit at most ${MOST_VISITS} values`, 5);
}
