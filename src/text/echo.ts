import { expandEscapes } from './escapes.js';

/** What `echo` prints. Only leading words made of its own letters are options; any other is text. */
export function echoText(
  args: readonly string[],
  escapesByDefault = false,
  dialect: 'echo' | 'argument' = 'echo',
): string {
  let escapes = escapesByDefault;
  let newline = '\n';
  let first = 0;
  for (; first < args.length && args[first][0] === '-' && /^-[neE]+$/.test(args[first]); first++) {
    for (const letter of args[first].slice(1)) {
      if (letter === 'n') newline = '';
      else escapes = letter === 'e';
    }
  }
  const words = first === 0 ? args : args.slice(first);
  if (!escapes) return (words.length === 1 ? words[0] : words.join(' ')) + newline;
  const pieces: string[] = [];
  for (const word of words) {
    const { text, stopped } = expandEscapes(word, dialect);
    pieces.push(text);
    if (stopped) return pieces.join(' ');
  }
  return pieces.join(' ') + newline;
}
