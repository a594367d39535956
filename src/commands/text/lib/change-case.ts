/** Maps one character to one, as the C library does: `ß` stays `ß`. */
export function changeCase(text: string, toUpper: boolean): string {
  const convert = (part: string): string => (toUpper ? part.toUpperCase() : part.toLowerCase());
  const whole = convert(text);
  // The platform's other rules all lengthen the text, but for the one that gives a final sigma.
  if (whole.length === text.length && (toUpper || !text.includes('Σ'))) return whole;
  return text.replace(/[\0-\x7f]+|[^]/gu, (part) => (convert(part).length === part.length ? convert(part) : part));
}
