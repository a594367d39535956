// An engine keeps `a + b` as a pair, at some 32 bytes, until the result is read. A string that grows by many small
// pieces would fill the heap long before it reached its limit.

const SHORT_TEXT = 64 * 1024;
/** Flattening costs a copy of the text, so a longer one is flattened less often. */
const CHARACTERS_PER_PAIR = 64;

let appends = 0;

/** Gives `text`, which has just been added to, and now and then has the engine flatten it. */
export function compacted(text: string): string {
  if (text.length < SHORT_TEXT || ++appends * CHARACTERS_PER_PAIR < text.length) return text;
  // Reading a character flattens. The result is used so that the read is not optimised away.
  appends = text.charCodeAt(0) & 1;
  return text;
}
