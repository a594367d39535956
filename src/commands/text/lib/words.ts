/** The runs between blanks and newlines. They are found one at a time, so that a caller can pause on a huge line. */
export function* wordsOf(text: string): Generator<string> {
  for (const [word] of text.matchAll(/[^ \t\n]+/g)) yield word;
}
