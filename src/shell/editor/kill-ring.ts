const CAPACITY = 32;

/** What has been cut, to be yanked back. It lasts from one line to the next. */
export class KillRing {
  /** The one to yank comes first. */
  readonly #entries: string[] = [];

  get current(): string {
    return this.#entries[0] ?? '';
  }

  add(text: string): void {
    this.#entries.unshift(text);
    this.#entries.splice(CAPACITY);
  }

  /** Kills in a row make one entry. */
  extend(text: string, backwards: boolean): void {
    this.#entries[0] = backwards ? text + this.current : this.current + text;
  }

  rotate(): void {
    this.#entries.push(...this.#entries.splice(0, 1));
  }
}
