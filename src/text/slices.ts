/** One operation on a longer text may overrun the time slice, so it is done in steps. */
export const LONG_TEXT = 1 << 14;

/** The text in parts of about `LONG_TEXT`, each of whole characters. */
export function* slicesOf(text: string): Generator<string> {
  for (let at = 0; at < text.length; ) yield text.slice(at, (at = characterEnd(text, at + LONG_TEXT)));
}

const characterEnd = (text: string, at: number): number => at + Number((text.codePointAt(at - 1) ?? 0) > 0xffff);

/** For a conversion that takes each character on its own. */
export function* convertInSteps(text: string, convert: (part: string) => string): Generator<void, string> {
  let result = '';
  for (const part of slicesOf(text)) {
    result += convert(part);
    if (text.length > LONG_TEXT) yield;
  }
  return result;
}
