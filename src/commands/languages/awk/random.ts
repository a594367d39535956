/** A counter put through an integer hash. Each seed always gives the same numbers. */
export class Random {
  #seed = 1;
  #state = 1;

  /** Gives the previous seed. */
  reseed(seed: number): number {
    const previous = this.#seed;
    this.#seed = Math.trunc(seed);
    this.#state = seed | 0;
    return previous;
  }

  /** From 0 up to but not including 1, with 53 random bits. */
  next(): number {
    return ((this.#word() >>> 5) * 2 ** 26 + (this.#word() >>> 6)) / 2 ** 53;
  }

  #word(): number {
    let word = (this.#state = (this.#state + 0x9e3779b9) | 0);
    word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return word ^ (word >>> 16);
  }
}
