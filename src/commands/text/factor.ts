import { wordsOf } from './lib/words.js';
import { defineCommand } from '../define.js';
import { runSteps } from './lib/steps.js';

const TRIAL_LIMIT = 1000n;
/** As witnesses, these decide every number below 3.3e24. A larger one that passes is a probable prime. */
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n, 41n];
const STEPS_PER_GCD = 64;
/** Beyond this, single multiplications take too long to interrupt. */
const MOST_DIGITS = 2000;

function gcd(first: bigint, second: bigint): bigint {
  let [a, b] = [first, second];
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/** The Miller-Rabin test. */
function* isPrime(number: bigint): Generator<void, boolean> {
  const bits = (number - 1n).toString(2);
  const lastOne = bits.lastIndexOf('1');
  for (const witness of WITNESSES) {
    let [power, passes] = [1n, false];
    for (let at = 0; at < bits.length - 1 && !passes; at++) {
      power = (power * power * (bits[at] === '1' ? witness : 1n)) % number;
      passes = at >= lastOne && (power === number - 1n || (at === lastOne && power === 1n));
      if (at % STEPS_PER_GCD === 0) yield;
    }
    if (!passes) return false;
  }
  return true;
}

/** Pollard's rho. The differences are multiplied together so that one gcd serves for many. */
function* findDivisor(number: bigint): Generator<void, bigint> {
  for (let shift = 1n, batch = STEPS_PER_GCD; ; shift++, batch = Math.max(1, batch >> 2)) {
    const next = (value: bigint): bigint => (value * value + shift) % number;
    let [slow, fast, divisor] = [2n, 2n, 1n];
    while (divisor === 1n) {
      let product = 1n;
      for (let step = 0; step < batch; step++) {
        [slow, fast] = [next(slow), next(next(fast))];
        product = (product * (slow - fast)) % number;
      }
      divisor = gcd(product, number);
      yield;
    }
    if (divisor !== number) return divisor;
  }
}

function* primeFactors(number: bigint): Generator<void, bigint[]> {
  const factors: bigint[] = [];
  let rest = number;
  for (let trial = 2n; trial < TRIAL_LIMIT && trial * trial <= rest; trial += trial === 2n ? 1n : 2n) {
    for (; rest % trial === 0n; rest /= trial) factors.push(trial);
  }
  for (let pending = rest > 1n ? [rest] : [], part; (part = pending.pop()); ) {
    if (part < TRIAL_LIMIT * TRIAL_LIMIT || (yield* isPrime(part))) factors.push(part);
    else {
      const divisor = yield* findDivisor(part);
      pending.push(divisor, part / divisor);
    }
  }
  return factors.sort((a, b) => Number(a - b));
}

export default defineCommand({
  name: 'factor',
  summary: 'print the prime factors of numbers',
  usage: '[NUMBER]...',
  description: `With no NUMBER it reads them from stdin. Each may have up to ${MOST_DIGITS} digits.`,
  async run(ctx, { operands }) {
    let status = 0;
    async function print(words: Iterable<string>): Promise<void> {
      for (const word of words) {
        await ctx.tick();
        if (/^ *\+?\d+$/.test(word) && word.length <= MOST_DIGITS) {
          const factors = await runSteps(ctx, primeFactors(BigInt(word)));
          await ctx.stdout.send(`${[`${BigInt(word)}:`, ...factors].join(' ')}\n`);
          continue;
        }
        ctx.warn(`‘${word}’ is ${word.length > MOST_DIGITS ? 'too large' : 'not a valid positive integer'}`);
        status = 1;
      }
    }
    if (operands.length > 0) await print(operands);
    else for (let text; (text = await ctx.stdin.readText()); ) await print(wordsOf(text));
    return status;
  },
});
