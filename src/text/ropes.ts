// An engine keeps `a + b` as a pair, at some 32 bytes, until the result is read. A string that grows by many small
// pieces would fill the heap long before it reached its limit.

/** An engine copies a shorter slice or pair anyway. */
export const SHORTEST_SHARED = 13;
const SHORT_TEXT = 64 * 1024;
/** Flattening costs a copy of the text, so a longer one is flattened less often. */
const CHARACTERS_PER_PAIR = 64;

let appends = 0;

/** Gives `text` in one piece. A match joins it up, and unlike a read of one character cannot be optimised away. */
export function flattened(text: string): string {
  if (text.length >= SHORTEST_SHARED) /(?:)/.test(text);
  return text;
}

/** Gives `text`, which has just been added to, and now and then has the engine flatten it. */
export function compacted(text: string): string {
  if (text.length < SHORT_TEXT || ++appends * CHARACTERS_PER_PAIR < text.length) return text;
  appends = 0;
  return flattened(text);
}

/** A copy of `text`. A slice keeps all of its source alive, so whatever is kept for long is copied first. */
export function detached(text: string): string {
  return text.length < SHORTEST_SHARED ? text : ` ${text}`.slice(1);
}

const LONGEST_TAIL = 1024;

/**
 * Adds to the end of a text, again and again. It joins up each short tail while that is still young, which spares the
 * collector the millions of pairs that would otherwise outlive it.
 */
export class Appender {
  #body = '';
  #tail = '';
  #latest = '';

  append(text: string, piece: string): string {
    if (text.length < SHORT_TEXT) return text + piece;
    if (text !== this.#latest) [this.#body, this.#tail] = [compacted(text), ''];
    this.#tail += piece;
    if (this.#tail.length > LONGEST_TAIL) [this.#body, this.#tail] = [this.#body + flattened(this.#tail), ''];
    return (this.#latest = this.#body + this.#tail);
  }
}
